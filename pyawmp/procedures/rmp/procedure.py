"""The RMP by areas, through the years of a trial or on a user's own data."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace as with_fields
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from msgspec.structs import replace

from pyawmp.bounds import MOST_YEARS
from pyawmp.errors import InputError, ProcedureError
from pyawmp.history import History
from pyawmp.kernels.types import Flags, Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_cycle import CyclicCla
from pyawmp.procedures.manager import Manager, manager_of
from pyawmp.procedures.protocol import Context, Step
from pyawmp.procedures.rmp import own_data, steps
from pyawmp.procedures.rmp.areas import Area, Scheme
from pyawmp.procedures.rmp.pooling import PoolingRules, series_of, warn_of_lost_surveys
from pyawmp.procedures.rmp.settings import Variant
from pyawmp.procedures.rmp.steps import Adjustments, Findings, Limits
from pyawmp.records import WHOLE_AREA, HuntPlan, Records, Series
from pyawmp.running import notify
from pyawmp.settings import as_plain, merged, nested, validate
from pyawmp.trajectories import NAME

BINDING_CAPS = "binding_caps"  # the Medium Areas that cut a limit, at an assessment
_SEEDS_PER_AREA = 2**64  # so that no two areas' rules draw the same numbers
_LISTED = ("sub_areas", "areas", "later_areas", "blend_years", "assessment_years")


class _Management(NamedTuple):
    """One scheme's. A rule that is no CLA has a manager in each assessed area."""

    scheme: Scheme
    managers: dict[str, Manager]
    findings: Findings | None = None


class _State(NamedTuple):
    context: Context
    managements: tuple[_Management, ...]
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
        with ExitStack() as stack:
            managements = []
            for scheme in self._schemes_in(context):
                managers = {}
                for place, area in enumerate(scheme.assessed):
                    if not isinstance(rule, CyclicCla):
                        own = self._context_of(area, place, context)
                        managers[area.name] = stack.enter_context(manager_of(rule, own))
                managements.append(_Management(scheme, managers))
            never = np.full(len(context.replicates), -np.inf)
            yield _State(context, tuple(managements), never, never)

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
                    f"the limit of {area.name!r} is taken in {name!r}, with no hunt"
                )
        return schemes

    def _context_of(self, area: Area, place: int, context: Context) -> Context:
        hunt = HuntPlan(block_years=self._block_years(context))
        return with_fields(
            context,
            hunts=(hunt,),
            pristine_sizes={WHOLE_AREA: _pristine_size(area, context)},
            seed=context.seed + place * _SEEDS_PER_AREA,
        )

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
        current = state.managements[self._is_first_over(year) :]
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

    def _limits(self, management: _Management, year: int) -> Limits:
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
                managements[place] = self._assessed(management, state, records, is_due)
        years = np.where(is_due, records.year, state.years)
        surveys_seen = np.where(is_due, surveys_seen, state.surveys_seen)
        return _State(state.context, tuple(managements), years, surveys_seen), is_due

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

    def _assessed(
        self, management: _Management, state: _State, records: Records, is_due: Flags
    ) -> _Management:
        scheme = management.scheme
        series = {
            area.name: series_of(area, records, self.pooling) for area in scheme.areas
        }
        managers = dict(management.managers)
        nominal = {}
        for area in scheme.assessed:
            own = series[area.name]
            if state.context.is_trial:
                first_managed = state.context.first_year
                warn_of_lost_surveys(area, records, self.pooling, first_managed)
            is_surveyed = (own.estimates >= 0).any(axis=1)
            if not is_surveyed.all():
                notify(f"the area {area.name} has no limit until it has an estimate")
            try:
                if area.name not in managers:
                    rows = np.flatnonzero(is_due & is_surveyed)
                    limits = self._cla_limits(area, own, rows, state.context)
                elif is_surveyed.any():
                    due = with_fields(managers[area.name], expiries=(-np.inf,))
                    managers[area.name] = due.stepped(own, None)
                    limits = np.maximum(managers[area.name].limits, 0) * is_surveyed
                else:
                    limits = np.zeros(len(own))
            except ProcedureError as error:
                raise ProcedureError(f"area {area.name}: {error}", error.row) from None
            nominal[area.name] = limits

        hunts = {HuntPlan().name, *(hunt.name for hunt in state.context.hunts)}
        is_hunt = np.array([source in hunts for source in records.sources])
        data = (series, nominal, is_hunt, self.expected_deaths)
        findings = steps.findings_from(scheme, *data)
        if management.findings:
            findings = management.findings.updated(is_due, findings)
        return _Management(scheme, managers, findings)

    def _cla_limits(
        self, area: Area, series: Series, rows: np.ndarray, context: Context
    ) -> Floats:
        """Before the CLA's own phase-out. They are 0 but in these replicates."""
        cla = self.inner
        assert isinstance(cla, CyclicCla)
        limits = np.zeros(len(series))
        if not len(rows):
            return limits
        due = series if len(rows) == len(series) else series.rows(rows)
        size = _pristine_size(area, context)[rows] if context.is_trial else None
        try:
            limits[rows] = cla.nominal_limits(due, size)
        except ProcedureError as error:
            raise ProcedureError(str(error), int(rows[error.row])) from None
        return limits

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


def _pristine_size(area: Area, context: Context) -> Floats:
    return np.sum([context.pristine_sizes[name] for name in area.sub_areas], axis=0)
