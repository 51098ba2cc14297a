"""Rerunning recorded assessments by areas, which the fin whale program made."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pyawmp.history import History
from pyawmp.kernels import Backend
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla_1994 import Cla1994
from pyawmp.procedures.cla_1999 import Cla1999
from pyawmp.procedures.rmp import own_data
from pyawmp.procedures.rmp.areas import Area
from pyawmp.procedures.rmp.pooling import series_of
from pyawmp.procedures.rmp.procedure import Rmp
from pyawmp.settings import validate

Figure = tuple[str, float, float]  # its name, the recorded value and ours

_CLAS: dict[str, type[Procedure]] = {"grid_1994": Cla1994, "norwegian_1999": Cla1999}
_BLEND_YEARS = (9, 15)  # counted from the start of management


def figures_of(case: dict[str, Any], backend: Backend) -> Iterator[Figure]:
    """Every number in a case's result."""
    rmp = _rmp_of(case, backend)
    histories = {name: _history(own, case) for name, own in case["sub_areas"].items()}
    recorded = case["result"]
    records = own_data.records_of(histories, case["year"], rmp.sub_areas)
    for name, surveys in recorded["pooled_surveys"].items():
        area = validate({"name": name, **_union(name, case)}, Area, "")
        ours = History._from_series(series_of(area, records, rmp.pooling), 0).surveys
        yield f"number of estimates for {name}", len(surveys), len(ours)
        for survey in surveys:
            estimate, cv = ours.get(survey["year"], (np.nan, np.nan))
            yield (
                f"estimate for {name} in {survey['year']}",
                survey["estimate"],
                estimate,
            )
            yield f"CV for {name} in {survey['year']}", survey["cv"], cv

    years = case["last_year"] + 1 - case["year"]
    assessment = rmp.assess_areas(histories, case["year"], years)
    schemes = [assessment.areas, assessment.later_areas][: len(recorded["limits"])]
    for place, outcomes in enumerate(schemes):
        for name, limit in recorded["cla_limits"][place].items():
            yield f"CLA limit of {name}", limit, outcomes[name].limits["nominal"]
        for name, limit in recorded["limits"][place].items():
            by_step = outcomes[name].limits
            found = by_step["final" if "final" in by_step else "nominal"]
            yield f"limit of {name}", limit, found
    caps = sum(area.is_binding for outcomes in schemes for area in outcomes.values())
    yield "caps applied", recorded["caps_applied"], caps

    for step, (year, catches) in enumerate(assessment.block.items()):
        for name, catch in catches.items():
            yield f"catch in {name} in {year}", recorded["catches"][name][step], catch


def _history(own: dict[str, Any], case: dict[str, Any]) -> History:
    surveys = {each["year"]: (each["estimate"], each["cv"]) for each in own["surveys"]}
    catches = dict(enumerate(own["catches"], case["first_year"]))
    return History._unscreened(catches, surveys)


def _rmp_of(case: dict[str, Any], backend: Backend) -> Rmp:
    start = case["management_starts"]
    first, *later = (_areas(roles, case) for roles in case["procedures"])
    settings = {
        "sub_areas": list(case["sub_areas"]),
        "areas": first,
        "halves_round_towards": start,
        "phase_out": False,
        "sex_ratio": False,
        "other_deaths": False,
    }
    if later:
        settings["later_areas"] = later[0]
        settings["blend_years"] = [start + years for years in _BLEND_YEARS]
    rule = validate(case["parameters"], _CLAS[case["cla"]], "")
    return Rmp(rule=rule, numerics="legacy", backend=backend).changed(settings)


def _areas(roles: list[dict[str, Any]], case: dict[str, Any]) -> list[dict[str, Any]]:
    """In the program's order: the sub-areas, and then the larger areas."""
    numbering = [*case["sub_areas"], *case["larger_areas"]]
    areas = []
    for given in sorted(roles, key=lambda each: numbering.index(each["area"])):
        area = {"name": given["area"], **_union(given["area"], case)}
        if given["role"] in ("combination", "medium"):
            area |= {"role": given["role"], "members": given["members"]}
        else:
            area["taken_in"] = given.get("taken_in", [])
        areas.append(area)
    return areas


def _union(name: str, case: dict[str, Any]) -> dict[str, Any]:
    if name in case["sub_areas"]:
        return {}
    union = case["larger_areas"][name]
    pools = [[pool["last_year"], pool["years"]] for pool in union["pool"]]
    return {"sub_areas": union["sub_areas"], "pools": pools}
