"""One assessment of a scheme: the rule is run on each area's own data."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Flags, Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla_cycle import CyclicCla
from pyawmp.procedures.manager import Manager, manager_of
from pyawmp.procedures.protocol import Context
from pyawmp.procedures.rmp.areas import Area, Scheme
from pyawmp.procedures.rmp.pooling import (
    PoolingRules,
    series_of,
    warn_of_late_sub_areas,
    warn_of_lost_surveys,
)
from pyawmp.procedures.rmp.steps import Findings, findings_from, other_deaths_in
from pyawmp.records import WHOLE_AREA, HuntPlan, Records, Series
from pyawmp.running import notify

_SEEDS_PER_AREA = 2**64  # so that no two areas' rules draw the same numbers


class Management(NamedTuple):
    """One scheme's. A rule that is no CLA has a manager in each assessed area."""

    scheme: Scheme
    managers: dict[str, Manager]
    findings: Findings | None = None


@dataclass(frozen=True)
class Assessor:
    """What every assessment of a batch of replicates shares."""

    rule: Procedure
    context: Context
    pooling: PoolingRules
    expected_deaths: Mapping[str, float]

    @contextmanager
    def start(self, scheme: Scheme, block_years: int) -> Iterator[Management]:
        with ExitStack() as stack:
            managers = {}
            if not isinstance(self.rule, CyclicCla):
                for place, area in enumerate(scheme.assessed):
                    own = replace(
                        self.context,
                        hunts=(HuntPlan(block_years=block_years),),
                        pristine_sizes={WHOLE_AREA: self._pristine_size(area)},
                        seed=self.context.seed + place * _SEEDS_PER_AREA,
                    )
                    managers[area.name] = stack.enter_context(
                        manager_of(self.rule, own)
                    )
            yield Management(scheme, managers)

    def assessed(
        self, management: Management, records: Records, is_due: Flags
    ) -> Management:
        """With new findings in the replicates that are due."""
        scheme = management.scheme
        series = {
            area.name: series_of(area, records, self.pooling) for area in scheme.areas
        }
        managers = dict(management.managers)
        nominal = {}
        for area in scheme.assessed:
            own = series[area.name]
            warn_of_late_sub_areas(area, records, self.pooling)
            if self.context.is_trial:
                first_managed = self.context.first_year
                warn_of_lost_surveys(area, records, self.pooling, first_managed)
            is_surveyed = (own.estimates >= 0).any(axis=1)
            if not is_surveyed.all():
                notify(f"the area {area.name} has no limit until it has an estimate")
            try:
                if area.name not in managers:
                    rows = np.flatnonzero(is_due & is_surveyed)
                    limits = self._cla_limits(area, own, rows)
                elif is_surveyed.any():
                    managers[area.name] = _stepped_now(managers[area.name], own)
                    limits = np.maximum(managers[area.name].limits, 0) * is_surveyed
                else:
                    limits = np.zeros(len(own))
            except ProcedureError as error:
                raise ProcedureError(f"area {area.name}: {error}", error.row) from None
            nominal[area.name] = limits

        hunts = {HuntPlan().name, *(hunt.name for hunt in self.context.hunts)}
        is_hunt = np.array([source in hunts for source in records.sources])
        deaths = other_deaths_in(records, is_hunt, self.expected_deaths)
        findings = findings_from(scheme, series, nominal, is_hunt, deaths)
        if management.findings:
            findings = management.findings.updated(is_due, findings)
        return Management(scheme, managers, findings)

    def _cla_limits(self, area: Area, series: Series, rows: np.ndarray) -> Floats:
        """Before the CLA's own phase-out. They are 0 but in these replicates."""
        assert isinstance(self.rule, CyclicCla)
        limits = np.zeros(len(series))
        if not len(rows):
            return limits
        due = series if len(rows) == len(series) else series.rows(rows)
        size = self._pristine_size(area)[rows] if self.context.is_trial else None
        try:
            limits[rows] = self.rule.nominal_limits(due, size)
        except ProcedureError as error:
            raise ProcedureError(str(error), int(rows[error.row])) from None
        return limits

    def _pristine_size(self, area: Area) -> Floats:
        sizes = self.context.pristine_sizes
        return np.sum([sizes[name] for name in area.sub_areas], axis=0)


def _stepped_now(manager: Manager, series: Series) -> Manager:
    """The RMP's timetable decides, so the rule's own block is ended in this year."""
    return replace(manager, expiries=(series.year,)).stepped(series, None)
