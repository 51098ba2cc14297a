"""What the program does with a deck that its labels would not lead one to expect."""

from collections.abc import Iterator

import numpy as np

from pyawmp.kernels.equations.control_laws import CLA_SLOPE
from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck import catches, layout
from pyawmp.legacy.fin.deck.draws import numbered
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.management import NORWEGIAN
from pyawmp.legacy.fin.deck.variant import Role, use_label
from pyawmp.legacy.fin.findings import finding
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.free_format import leading_numbers
from pyawmp.legacy.shared.packed import output_start
from pyawmp.procedures.cla import USUAL_SCALE

_CORRECTED = "none in the program; converged numerics correct it"
_ASSESSED = (Role.SMALL, Role.COMBINATION, Role.MEDIUM)


def slips(deck: FinDeck) -> Iterator[Finding]:
    yield from _of_the_stocks(deck)
    yield from _of_the_mixing(deck)
    yield from _of_the_surveys(deck)
    yield from _of_the_other_files(deck)
    if deck.variant.number > 0:
        yield from _of_the_cla(deck)
        yield from _of_the_areas(deck)
    if len(deck.variant.procedures) > 1:
        yield from _of_two_procedures(deck)


def _of_the_stocks(deck: FinDeck) -> Iterator[Finding]:
    values, sheet = deck.values, deck.sheet
    if values["OPTDD"] == 0:
        cause = (
            "density always acts on mature females, but A and z are solved as if it "
            "acted on 1+ animals, so MSYL and MSYR are not those stated"
        )
        remedy = "set OPTDD and OPMSYL to 1, or use converged numerics"
        yield finding("note", sheet, "OPTDD", cause, remedy, "density")
    if values["NSUBA"] < len(layout.SUB_AREAS):
        cause = (
            "with EG and WI joined, WI's catch is taken from EI, EI's from No, and "
            "EG's twice; and future surveys see half of the whales in each"
        )
        yield finding("fault", sheet, "NSUBA", cause, _CORRECTED, "joined-areas")
    if values["SELYR"] > values["IPEND"]:
        cause = "selection changes only in a year before management"
        contrast = (values["SELYR"], "no change")
        remedy = "set SELYR to 0, or to a past year"
        yield finding(
            "fault", sheet, "SELYR", cause, remedy, "ignored", contrast=contrast
        )
    for place, rate in enumerate(values["AVDISP"]):
        if rate > 0 and values["OPTDSP"][place] == 1:
            cause = f"the rate from stock {place + 1} is fitted, so this one is unused"
            yield finding("note", sheet, "AVDISP", cause, "write 0", "ignored")


def _of_the_mixing(deck: FinDeck) -> Iterator[Finding]:
    values, sheet = deck.values, deck.sheet
    if values["OPTMIX"] < 2 and 2 in values["NMIX"]:
        cause = "only each stock's first row of mixing is used"
        remedy = "set OPTMIX to 2 or 3, or give each stock one row"
        yield finding("fault", sheet, "OPTMIX", cause, remedy, "ignored")

    columns = numbered("factor ", values["NSUBA"])
    tables = values["MIXING"]
    used = {number for table in tables for name in columns for number in table[name]}
    if values["GAMMA"][2] == 1 and 3 in used:
        cause = (
            "the first guess of factor 3 is 1, so its search has a step of 0 and it "
            "stays at 1; the stock that it should spread feeds in one sub-area"
        )
        remedy = "start it below 1, and condition again"
        yield finding("note", sheet, "NGAMMA", cause, remedy, "fixed-factor")


def _of_the_surveys(deck: FinDeck) -> Iterator[Finding]:
    surveys = deck.surveys
    sheet = deck.sheets[file_names.SURVEYS]
    for year, (line, row) in zip(
        surveys.years, surveys.timetable.numbered(), strict=True
    ):
        if row["YEAR"] != year:
            cause = "the timetable's rows are read by position"
            yield finding(
                *("note", sheet, "YEAR", cause, f"write {year}", "mislabelled"),
                line=line,
                contrast=(row["YEAR"], year),
            )
            break

    if deck.other_surveys and deck.variant.surveys_file:
        sheet = deck.sheets[deck.variant.surveys_file]
        usual = {row[:2] for row in surveys.estimates.rows}
        for line, row in deck.other_surveys.estimates.numbered():
            if (row["YEAR"], row["SUB-AREA"]) not in usual:
                name = layout.SUB_AREAS[int(row["SUB-AREA"]) - 1]
                cause = (
                    f"{file_names.SURVEYS} has no estimate of {name} in {row['YEAR']} "
                    "for this to replace, so a CLA there would see it as well"
                )
                remedy = "give it the same year in both files"
                yield finding("note", sheet, name, cause, remedy, "dates", line=line)


def _of_the_other_files(deck: FinDeck) -> Iterator[Finding]:
    """The program stops on some of these, though it would not have used them."""
    files = deck.conditioning_files
    for name in [name for name, path in files.items() if path is None]:
        cause = f"the program stops without {name}, though projections do not use it"
        yield finding("note", deck.sheet, "", cause, "add it", "stops")

    if ages := files[file_names.AGES]:
        first_line = output_start(ages, 1000).partition("\n")[0]
        if len(leading_numbers(first_line)) > 2:
            cause = f"{ages.name} has no heading, so conditioning skips its first row"
            remedy = "add a line above it"
            yield finding("note", deck.sheet, "", cause, remedy, "skipped-row")

    if len(deck.seeds) < layout.SEED_ROWS:
        sheet = deck.sheets[file_names.SEEDS]
        cause = f"the program stops unless there are {layout.SEED_ROWS} rows of seeds"
        line = len(deck.seeds) + 1
        yield finding("note", sheet, "seeds", cause, "add rows", "stops", line=line)


def _of_the_cla(deck: FinDeck) -> Iterator[Finding]:
    if deck.management["OPTCLC"] != NORWEGIAN:
        return
    sheet = deck.sheets[deck.cla_file.name]
    for name, fixed in (("slope", CLA_SLOPE), ("scale", USUAL_SCALE)):
        if deck.cla[name] != fixed:
            cause = "the Norwegian code of 1999 has its own"
            contrast = (deck.cla[name], fixed)
            yield finding(
                "fault", sheet, name, cause, _CORRECTED, "ignored", contrast=contrast
            )


def _of_the_areas(deck: FinDeck) -> Iterator[Finding]:
    variant = deck.variant
    sheet = deck.sheets[file_names.VARIANT]
    for number, uses in enumerate(variant.procedures, 1):
        cascading = [area for area in uses if uses[area].role == Role.COMBINATION]
        cascaded = {member for area in cascading for member in variant.members[area]}
        for area, use in uses.items():
            label = use_label(number, area)
            if use.role == Role.CASCADED and area not in cascaded:
                cause = "no Combination Area has it as a member, so its limit is 0"
                remedy = "make it a member, or change its role"
                yield finding("fault", sheet, label, cause, remedy, "ignored")
            if use.role == Role.MEDIUM:
                later = [x for x in cascading if x > area]
                members = set(variant.members[area])
                if any(members & set(variant.members[x]) for x in later):
                    cause = (
                        "it is numbered before a Combination Area with its members, so "
                        "it caps before cascading, sees limits of 0, and never binds"
                    )
                    remedy = "give the Medium Area the higher number"
                    yield finding("fault", sheet, label, cause, remedy, "cap-order")
            if use.role in _ASSESSED and _is_first_hunted_late(deck, area):
                cause = (
                    f"the area's first catch is after {deck.surveys.years.start}, "
                    "where the program stops before the Norwegian CLA, and may give "
                    "the grid CLA surveys from before its model starts"
                )
                remedy = "none; pyawmp starts the CLA's model in ISTART"
                yield finding("fault", sheet, label, cause, remedy, "stops")


def _of_two_procedures(deck: FinDeck) -> Iterator[Finding]:
    variant = deck.variant
    for area, use in variant.procedures[0].items():
        members = variant.members.get(area - 1, ())
        roles = {uses[x].role for uses in variant.procedures for x in members}
        if use.role == Role.COMBINATION and roles - {Role.CASCADED, Role.FORGONE}:
            cause = (
                "with two procedures, the program takes the members of area "
                f"{area - 1} for this one's, and stops at their roles"
            )
            remedy = f"leave area {area - 1} with no members"
            sheet = deck.sheets[file_names.VARIANT]
            yield finding("fault", sheet, use_label(1, area), cause, remedy, "stops")


def _is_first_hunted_late(deck: FinDeck, area: int) -> bool:
    best = deck.catch_series[file_names.BEST_SERIES]
    totals = catches.by_sub_area(best, deck.values["NREG"])
    places = [number - 1 for number in deck.variant.sub_areas_of(area)]
    is_early = np.array(deck.catch_years) <= deck.surveys.years.start
    return not totals[is_early][:, places].any()
