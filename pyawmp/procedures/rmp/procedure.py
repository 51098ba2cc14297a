"""The RMP by areas, through the years of a trial or on a user's own data."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from msgspec.structs import replace

from pyawmp.bounds import MOST_YEARS
from pyawmp.errors import InputError
from pyawmp.history import History
from pyawmp.kernels.types import Flags, Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_cycle import CyclicCla
from pyawmp.procedures.protocol import Context, Step
from pyawmp.procedures.rmp import own_data, steps
from pyawmp.procedures.rmp.areas import Scheme, doubts_of
from pyawmp.procedures.rmp.management import Assessor, Management
from pyawmp.procedures.rmp.pooling import PoolingRules
from pyawmp.procedures.rmp.settings import Variant
from pyawmp.procedures.rmp.steps import Adjustments, Limits
from pyawmp.records import WHOLE_AREA, Records, Series
from pyawmp.running import notify
from pyawmp.settings import as_plain, merged, nested, validate
from pyawmp.trajectories import NAME

BINDING_CAPS = "binding_caps"  # the Medium Areas that cut a limit, at an assessment
_LISTED = ("sub_areas", "areas", "later_areas", "blend_years", "assessment_years")


class _State(NamedTuple):
    context: Context
    assessor: Assessor
    managements: tuple[Management, ...]
    # By replicate, at the last assessment.
    years: Floats
    surveys_seen: Floats


class Rmp(Variant, frozen=True, kw_only=True):
    """The RMP by areas, around any CLA or other rule: rmp(rule):areas=FILE."""

    name: ClassVar[str] = "rmp"
    steps_yearly: ClassVar[bool] = True

    @property
    def inner(self) -> Procedure:
        """The rule, which follows this procedure's choices wherever it makes none."""
        rule: Procedure = self.rule or Cla()
        return rule.within(self.numerics, self.backend)

    @property
    def sees_all_areas(self) -> bool:
        return True

    @property
    def largest_batch(self) -> int:
        return self.inner.largest_batch

    @property
    def pooling(self) -> PoolingRules:
        return PoolingRules(self.longest_pool, self.halves_round_towards)

    @property
    def adjustments(self) -> Adjustments:
        """The terms of the phase-out are the CLA's own, unless others are given."""
        cla = self.inner if isinstance(self.inner, CyclicCla) else Cla()
        grace = self.phase_out_after
        rate = self.phase_out_rate
        terms = (
            cla.phase_out_after if grace is None else grace,
            cla.phase_out_rate if rate is None else rate,
        )
        return Adjustments(
            phase_out=terms if self.phase_out else None,
            sex_ratio=self.sex_ratio,
            other_deaths=self.other_deaths,
            caps_in_listed_order=self.numerics == "legacy",
        )

    # Through the years.

    @contextmanager
    def start(self, context: Context) -> Iterator[_State]:
        rule = self.inner
        if rule.sees_all_areas:
            raise InputError(
                f"rmp needs a single-stock rule, and not {rule.describe()}"
            )
        self._warn_of_idle_settings()
        assessor = Assessor(rule, context, self.pooling, self.expected_deaths or {})
        with ExitStack() as stack:
            managements = tuple(
                stack.enter_context(assessor.start(scheme, self._block_years(context)))
                for scheme in self._schemes_in(context)
            )
            never = np.full(len(context.replicates), -np.inf)
            yield _State(context, assessor, managements, never, never)

    def _warn_of_idle_settings(self) -> None:
        if not self.phase_out:
            self.warn_if_idle(
                ["phase_out_after", "phase_out_rate"], "with no phase-out"
            )
        if not self.other_deaths:
            self.warn_if_idle(["expected_deaths"], "unless other_deaths is true")

    def _schemes_in(self, context: Context) -> list[Scheme]:
        hunted = tuple(hunt.area for hunt in context.hunts)
        if len(set(hunted)) < len(hunted):
            raise InputError("rmp cannot share a limit between two hunts of one area")
        try:
            schemes = self.schemes(tuple(context.pristine_sizes), hunted)
        except ValueError as error:
            raise InputError(str(error)) from None
        for area in (area for scheme in schemes for area in scheme.areas):
            for name in set(area.taken_in or ()) - set(hunted):
                raise InputError(
                    f"the limit of {area.name!r} is taken in {name!r}, with no hunt; "
                    f"add {name!r} to the trial's hunt.sub_areas, or give the area a "
                    "taken_in without it"
                )
        for doubt in doubts_of(schemes, hunted):
            notify(doubt)
        return schemes

    def _block_years(self, context: Context) -> int:
        own = self.block_years or self.inner.block_years
        return own or min(hunt.block_years for hunt in context.hunts)

    def step(self, state: _State, records: Records, need: Floats | None) -> Step:
        state, is_due = self._kept_up(state, records)
        catches = self._catches(state, records)
        hunted = [records.place_of(hunt.area) for hunt in state.context.hunts]
        first = state.managements[0]
        estimates = {}
        if is_due.any() and self.weights(records.year)[0] and first.findings:
            for area in first.scheme.assessed:
                place = first.scheme.place_of(area.name)
                name = area.name if NAME.fullmatch(area.name) else place + 1
                nominal = np.where(is_due, first.findings.nominal[:, place], np.nan)
                estimates[f"nominal_limit_{name}"] = nominal
        if is_due.any() and any(
            x.scheme.with_role("medium") for x in state.managements
        ):
            caps = self._binding_caps(state, records.year)
            estimates[BINDING_CAPS] = np.where(is_due, caps, np.nan)
        return Step(catches[:, hunted], state, estimates)

    def _binding_caps(self, state: _State, year: int) -> Floats:
        current = state.managements
        if self._is_first_over(year):
            current = current[1:]
        flags = [self._limits(management, year).is_binding for management in current]
        return np.hstack(flags).sum(axis=1, dtype=float)

    def _is_first_over(self, year: int) -> bool:
        return self.blend_years is not None and year > self.blend_years[1]

    def _catches(self, state: _State, records: Records) -> Floats:
        """Those allowed, by replicate and sub-area."""
        catches = np.zeros((len(records), len(records.areas)))
        weights = self.weights(records.year)
        for weight, management in zip(weights, state.managements, strict=True):
            if weight:
                final = self._limits(management, records.year).final
                catches += weight * steps.placed(management.scheme, final, records)
        return catches

    def fork(self, state: _State) -> _State:
        managements = []
        for management in state.managements:
            own = {name: each.tentative() for name, each in management.managers.items()}
            managements.append(management._replace(managers=own))
        return state._replace(managements=tuple(managements))

    def _limits(self, management: Management, year: int) -> Limits:
        assert management.findings
        scheme = management.scheme
        return steps.limits_in(year, scheme, management.findings, self.adjustments)

    def _kept_up(self, state: _State, records: Records) -> tuple[_State, Flags]:
        """With any assessment that is due, and the replicates that had one."""
        surveys_seen = np.zeros(len(records))
        if self._follows_surveys:
            surveys_seen += (records.estimates >= 0).sum(axis=(1, 2))
        is_due = self._is_due(state, records.year, surveys_seen)
        if not is_due.any():
            return state, is_due
        managements = list(state.managements)
        for place, management in enumerate(managements):
            is_over = place == 0 and self._is_first_over(records.year)
            if not is_over or management.findings is None:
                managements[place] = state.assessor.assessed(
                    management, records, is_due
                )
        state = state._replace(
            managements=tuple(managements),
            years=np.where(is_due, records.year, state.years),
            surveys_seen=np.where(is_due, surveys_seen, state.surveys_seen),
        )
        return state, is_due

    @property
    def _follows_surveys(self) -> bool:
        """A CLA keeps its own timetable, unless it is given another."""
        is_given = self.assessment_years or self.block_years or self.inner.block_years
        return isinstance(self.inner, CyclicCla) and not is_given

    def _is_due(self, state: _State, year: int, surveys_seen: Floats) -> Flags:
        if self.assessment_years:
            return np.isinf(state.years) | (year in self.assessment_years)
        rule = self.inner
        if self._follows_surveys and isinstance(rule, CyclicCla):
            has_lapsed = year >= state.years + rule.cycle_years
            return has_lapsed | (surveys_seen > state.surveys_seen)
        return year >= state.years + self._block_years(state.context)

    # On a user's own data.

    def assess_areas(
        self, histories: Mapping[str, History], year: int, years: int | None = None
    ) -> own_data.AreaAssessment:
        """Each area's limit for a year, at each step from the rule's to the final one.

        Parameters
        ----------
        histories : mapping of str to History
            Each sub-area's catches and surveys.
        year : int
            The first year of the limits. Only earlier data are used.
        years : int, optional
            How long the limits stand; by default, as long as the rule's own.

        Returns
        -------
        AreaAssessment
            With the `areas`, each with its limits and estimates, and the `catches` by
            sub-area, in animals a year.

        Examples
        --------
        >>> import pyawmp
        >>> west = pyawmp.History({1990: 120}, {1991: (15000, 0.2)})
        >>> east = pyawmp.History({1990: 10}, {1991: (5000, 0.2)})
        >>> both = {"name": "all", "role": "combination", "members": ["west", "east"]}
        >>> areas = [{"name": "west"}, {"name": "east"}, both]
        >>> rmp = pyawmp.procedure("rmp(constant:catch=100)", areas=areas)
        >>> found = rmp.assess_areas({"west": west, "east": east}, 1992)
        >>> {name: round(catch) for name, catch in found.catches.items()}
        {'west': 75, 'east': 25}
        """
        records = own_data.records_of(histories, year, self.sub_areas)
        with self.start(own_data.context_of(records)) as before:
            state, _ = self._kept_up(before, records)
        outcomes = []
        for management in state.managements:
            assert management.findings
            limits = self._limits(management, year)
            parts = (management.scheme, management.findings, limits)
            outcomes.append(own_data.outcomes_of(*parts, records, self.pooling))
        block = {}
        for each in range(year, year + (years or self.years_in_block)):
            catches = self._catches(state, own_data.extended(records, each))
            block[each] = dict(zip(records.areas, catches[0].tolist(), strict=True))
        later = outcomes[1] if self.later_areas else {}
        return own_data.AreaAssessment(outcomes[0], later, block[year], block)

    @property
    def years_in_block(self) -> int:
        rule = self.inner
        if self._follows_surveys and isinstance(rule, CyclicCla):
            return min(max(round(rule.cycle_years), 1), MOST_YEARS)
        return self.block_years or rule.years_in_block

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        history = History._from_series(series, 0)
        males = series.males_and_females()[0, 0].tolist()
        history._males.update(enumerate(males, series.first_year))
        found = self.assess_areas({WHOLE_AREA: history}, series.year)
        area = next(iter(found.areas.values()))
        facts = {f"limit_{step}": limit for step, limit in area.limits.items()}
        return self.inner.reasons(series, need) | {
            "facts": facts,
            "block_limit": sum(each[WHOLE_AREA] for each in found.block.values()),
            "block_years": self.years_in_block,
        }

    # Settings. Those of the rule begin with `rule.`.

    def _own_settings(self) -> dict[str, Any]:
        return as_plain(replace(self, rule=None))

    def changed(self, settings: Mapping[str, Any]) -> Self:
        changes = nested(settings)
        of_rule = changes.pop("rule", {})
        if not isinstance(of_rule, Mapping):
            raise InputError("procedure rmp: name another rule as in rmp(cla-1994)")
        values = merged(self._own_settings(), changes)
        bare = validate(values, type(self), "procedure rmp", from_text=True)
        return replace(bare, rule=(self.rule or Cla()).changed(of_rule))

    def pinned(self) -> Self:
        return replace(self, rule=(self.rule or Cla()).pinned())

    def describe(self) -> str:
        """Lists are left out, so a variant is known by its name."""
        unlisted = replace(self, rule=None, expected_deaths=None)
        defaults = {name: getattr(type(self)(), name) for name in _LISTED}
        own = Procedure.describe(replace(unlisted, **defaults))
        rule = self.inner.describe()
        return own if rule == Cla.name else own.replace("rmp", f"rmp({rule})", 1)

    @property
    def unknown_parts(self) -> list[str]:
        return self.inner.unknown_parts

    def setting(self, name: str) -> Any:
        part, _, rest = name.partition(".")
        if part == "rule" and rest:
            return self.inner.setting(rest)
        return super().setting(name)

    def provenance(self) -> dict[str, Any]:
        rule = (self.rule or Cla()).provenance()
        return {"name": self.name, **self._own_settings(), "rule": rule}
