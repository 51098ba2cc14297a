"""The three runs of a trial that AW-RES7 sets side by side."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyawmp.errors import InputError, warn_of_data
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_layout import GRAY, Layout
from pyawmp.legacy.control.output_reader import read_output
from pyawmp.legacy.shared.folders import find, holds
from pyawmp.legacy.shared.packed import SUFFIX, find_output
from pyawmp.legacy.shared.provenance import PROVENANCE_FILE, record_of

PARTS = ("one_plus", "mature_females")
_SHARED_SETTINGS = ("name", "years", "first_year", "year_zero")
_CATCHES = ("catches", "area_catches")
_USED = (
    *PARTS,
    *(f"{sex}_{name}" for sex in ("male", "female") for name in _CATCHES),
    *("landed", "lost", "reason"),
)
_STRIKES = ("male_catches", "female_catches")
_OTHER_REMOVALS = ("incidental_catches", "male_bycatches", "female_bycatches")
# These may differ between the runs of one trial.
_FREE_SETTINGS = ("replicates", "signature", "description", "yield_replicates")
_COPYING_SECONDS = 2  # within which the files of a copied folder come in any order
_MOST_NUMBER = 1e8  # nothing larger fits a column


@dataclass(frozen=True)
class Runs:
    """`keeps_slips` asks for AW-RES7's own arithmetic, where it is wrong."""

    managed: Output
    unexploited: Output
    without_strikes: Output
    keeps_slips: bool

    @property
    def stocks(self) -> range:
        """Each is also the place of the hunt that is named for it."""
        return range(len(self.managed.layout.stocks))

    @property
    def has_pcfg(self) -> bool:
        return self.managed.layout is GRAY

    def of_stock(self, values: Floats, stock: int) -> Floats:
        """In AW-RES7's single precision, which settles ties with MSYL and need."""
        own = values[..., stock] if self.has_pcfg else values
        return own.astype(np.float32) if self.keeps_slips else own

    def sizes(self, run: Output, part: str, stock: int) -> Floats:
        """From year 0."""
        return self.of_stock(run.yearly[part], stock)[:, run.past_years :]

    def catches_by_sex(self, run: Output, place: int, by_hunt: bool) -> Floats:
        """Of a hunt or from a stock, by replicate, year from the first, and sex."""
        name = "area_catches" if by_hunt and self.has_pcfg else "catches"
        sexes = [run.yearly[f"{sex}_{name}"] for sex in ("male", "female")]
        return np.stack([self.of_stock(each, place) for each in sexes], axis=-1)

    def catches(self, place: int, by_hunt: bool) -> Floats:
        """Under management, by replicate and year from 0."""
        by_sex = self.catches_by_sex(self.managed, place, by_hunt)
        totals: Floats = by_sex[:, self.managed.past_years :].sum(axis=-1)
        return totals

    def pcfg_hunt(self, name: str) -> Floats:
        """One of its counts, by replicate and year from 0."""
        return self.managed.yearly[name][:, self.managed.past_years :]


def read_runs(folder: Path, layout: Layout, is_legacy: bool) -> Runs:
    """AW-RES7 cannot read `greenland`, so there are no slips to keep for that."""
    third = file_names.WITHOUT_STRIKES[layout.name]
    outputs = []
    for name in (file_names.MANAGED, file_names.UNEXPLOITED, third):
        path = find_output(folder, name)
        if path is None:
            letter = name.removeprefix(file_names.MANAGED) or "a blank"
            raise InputError(
                f"{folder}: there is no {name} in this folder; the control program "
                f"writes it when MANAGE.DAT begins with {letter}"
            )
        if path.suffix != SUFFIX and holds(folder, name + SUFFIX):
            warn_of_data(f"{path} is used, and not the {name}{SUFFIX} beside it")
        outputs.append(read_output(path, layout))

    managed = outputs[0]
    unexploited = _matched(outputs[1], managed)
    without_strikes = _matched(outputs[2], managed)
    for output in (managed, unexploited, without_strikes):
        _check_numbers(output)
    _check_hunt(unexploited, _STRIKES + _OTHER_REMOVALS, "removals")
    _check_hunt(without_strikes, _STRIKES, "strikes")
    _warn_of_mixed_numerics([Path(output.source) for output in outputs])
    for baseline in (unexploited, without_strikes):
        _warn_if_stale(baseline, managed, folder)
    _warn_of_other_start(managed, unexploited)
    return Runs(managed, unexploited, without_strikes, is_legacy and layout is GRAY)


def _matched(other: Output, managed: Output) -> Output:
    """The other run's replicates that pair with the managed ones."""
    cause = f"so it is not of the same trial as {managed.source}"
    for name in _SHARED_SETTINGS:
        if other.heading[name] != managed.heading[name]:
            raise InputError(f"{other.source}: its {name!r} differs, {cause}")
    count = managed.replicates
    if other.replicates < count:
        raise InputError(
            f"{other.source}: it has {other.replicates} replicates, "
            f"but {managed.source} has {count}"
        )

    def first(arrays: dict[str, Floats]) -> dict[str, Floats]:
        return {name: each[:count] for name, each in arrays.items()}

    paired = replace(
        other,
        parameters=first(other.parameters),
        pristine=first(other.pristine),
        yearly=first(other.yearly),
    )
    for part in PARTS:
        unlike = np.argwhere(paired.pristine[part] != managed.pristine[part])
        if len(unlike):
            replicate = int(unlike[0, 0])
            raise InputError(
                f"{other.source}, line {other.line_of(replicate, -1)}: replicate "
                f"{replicate + 1} has another pristine size, {cause}"
            )
    return paired


def _check_numbers(output: Output) -> None:
    """A run that failed prints NaN or asterisks, from which no statistic follows."""
    for name in _USED:
        if name in output.yearly:
            unusable = np.argwhere(~(np.abs(output.yearly[name]) < _MOST_NUMBER))
            if len(unusable):
                line = output.line_of(*unusable[0, :2].tolist())
                raise InputError(
                    f"{output.source}, line {line}: {name} is not a number; "
                    "did the run fail?"
                )
    needed = [output.pristine[part] for part in PARTS]
    needed += [output.parameters[name] for name in ("msyl_one_plus", "msyl_mature")]
    for values in needed:
        unusable = np.argwhere(~(np.isfinite(values) & (values > 0)))
        if len(unusable):
            raise InputError(
                f"{output.source}: replicate {unusable[0, 0] + 1} has a pristine size "
                "or an MSYL that is not a positive number"
            )
    if not all(np.isfinite(need).all() for need in output.need):
        raise InputError(f"{output.source}: the need was too large to be printed")


def _check_hunt(baseline: Output, names: tuple[str, ...], what: str) -> None:
    for name in baseline.yearly.keys() & names:
        future = baseline.yearly[name][:, baseline.past_years :]
        if (future > 0).any():
            raise InputError(
                f"{baseline.source}: it should have no future {what}, but has some; "
                "is it the output of another hunt?"
            )


def _warn_of_mixed_numerics(paths: list[Path]) -> None:
    """An output without a record is taken for the program's own."""
    recorded = {path: (record_of(path) or {}).get("numerics") for path in paths}
    if len({str(numerics or "legacy") for numerics in recorded.values()}) == 1:
        return
    unrecorded = f"is not in {PROVENANCE_FILE}, so is taken as legacy"
    each = [
        f"{path.name} is {numerics}" if numerics else f"{path.name} {unrecorded}"
        for path, numerics in recorded.items()
    ]
    warn_of_data(
        f"{paths[0].parent}: these runs mix numerics ({'; '.join(each)}), so "
        "statistics that set one against another mislead; run all three with the same"
    )


def _warn_if_stale(baseline: Output, managed: Output, folder: Path) -> None:
    """The heading omits many settings, so the files' times are looked at too."""
    remedy = "run it again, or compare it with the deck by `awmp audit`"
    differing = [
        name
        for name, value in managed.heading.items()
        if name not in _FREE_SETTINGS and baseline.heading.get(name) != value
    ]
    if differing:
        warn_of_data(
            f"{baseline.source} and {managed.source} differ in {differing[0]!r}; "
            f"if the first is out of date, {remedy}"
        )
    elif deck := find(folder, "COPY.DAT"):
        edited = deck.stat().st_mtime
        is_older = Path(baseline.source).stat().st_mtime < edited - _COPYING_SECONDS
        if is_older and Path(managed.source).stat().st_mtime > edited:
            warn_of_data(f"{baseline.source} is older than {deck.name}; {remedy}")


def _warn_of_other_start(managed: Output, unexploited: Output) -> None:
    theirs, ours = (
        run.yearly["mature_females"][:, run.past_years]
        for run in (managed, unexploited)
    )
    unlike = np.unique(np.argwhere(theirs != ours)[:, 0])
    if len(unlike):
        warn_of_data(
            f"{unexploited.source} and {managed.source} differ in year 0 in "
            f"{len(unlike)} of their replicates, the first being {unlike[0] + 1}"
        )
