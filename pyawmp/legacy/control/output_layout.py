"""What each control program prints, and where.

In `gray` the places of a name are the north and then the PCFG. Its areas are the north,
the PCFG's from December to May and from June to November, and the south.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pyawmp.legacy.control import output_headings
from pyawmp.legacy.control.output_lines import Line, Number, Text

SIZES = ("mature_females", "one_plus", "surveyed")
_NEEDS_IN_A_LINE = 10


@dataclass(frozen=True)
class Layout:
    """`block_settings` name the heading's block length for each hunt."""

    name: str
    stocks: tuple[str, ...]
    description: Line
    heading: tuple[Line, ...]
    block_settings: tuple[str, ...]
    need_width: int
    preamble: tuple[Line, ...]  # of each replicate
    row: Line

    @property
    def last_row(self) -> Line:
        """The year after the last catch has only sizes."""
        pieces = self.row.pieces
        last_size = [each for each in self.row.numbers if each.name in SIZES][-1]
        return Line(*pieces[: pieces.index(last_size) + 1])

    def need_lines(self, blocks: int) -> Iterator[Line]:
        """The lines that give one hunt's need in each block."""
        for first in range(0, blocks, _NEEDS_IN_A_LINE):
            places = range(first, min(first + _NEEDS_IN_A_LINE, blocks))
            needs = [Number("need", self.need_width, 2, place) for place in places]
            yield Line(" " * 7 if first else " Need: ", *needs)


def _each(places: int | None, *pieces: str | Number) -> list[str | Number]:
    """The pieces again for each place, or just as they are if there are no places."""
    if places is None:
        return list(pieces)
    return [
        piece if isinstance(piece, str) else replace(piece, place=place)
        for place in range(places)
        for piece in pieces
    ]


def _count(name: str, width: int = 8) -> Number:
    return Number(name, width, is_count=True)


def _by_sex(name: str) -> list[Number]:
    return [Number(f"{sex}_{name}", 8, 2) for sex in ("male", "female")]


def _productivity(stocks: int | None) -> Line:
    pieces: list[str | Number] = [" " * 8]
    for figure in ("msyl", "msyr"):
        labels = (f"{figure.upper()} 1+:", "Mat:", "Exp:")
        parts = ("one_plus", "mature", "recruited")
        for label, part in zip(labels, parts, strict=True):
            pieces += [f"    {label}", *_each(stocks, Number(f"{figure}_{part}", 8, 5))]
    return Line(*pieces)


def _life_history(**others: str) -> list[str | Number]:
    rates = {
        "SJ": "juvenile_survival",
        "SA": "adult_survival",
        "FMax": "highest_pregnancy_rate",
        **others,
        "CVAdd": "additional_cv",
        "FEC": "pristine_fecundity",
        "F0": "pristine_female_fecundity",
    }
    pieces: list[str | Number] = [" AM:", _count("age_at_maturity", 2)]
    pieces += [" AJ:", _count("last_juvenile_age", 2)]
    for label, name in rates.items():
        pieces += [f" {label}:", Number(name, 6, 4)]
    return pieces


def _column_labels(first: str, labels: str) -> Line:
    return Line(first + "".join(label.rjust(8) for label in labels.split()))


_TRIAL = Line(
    "Trial:", _count("replicate", 4), "    Seeds:", *_each(4, _count("seeds"))
)
_YEAR = _count("year", 4)
_CALENDAR_YEAR = _count("calendar_year", 4)
_SIZES = [Number(name, 8) for name in SIZES]

GRAY = Layout(
    name="gray",
    stocks=("north", "pcfg"),
    description=Line(" ", Text("description", 80)),
    heading=output_headings.GRAY_HEADING,
    block_settings=("block_years", "block_years_pcfg"),
    need_width=8,
    preamble=(
        _TRIAL,
        _productivity(2),
        Line(*_each(2, *_life_history())),
        _column_labels(
            "Year Year ",
            "MtFem 1+Pop SurvP MtFem 1+Pop SurvP 1-CM 1-CF 2-CM 2-CF A-CM A-CF B-CM "
            "B-CF C-CM C-CF D-CM D-CF SIGHT-A CV-A SIGHT-B CV-B CALF-1 CALF-2 RY-1 "
            "RY-2 NEXP-1 NEXP-2 ABL Strike Landed S&K PCFG Reason INC-1 INC-2 Immigr",
        ),
    ),
    row=Line(
        *(_YEAR, " ", _CALENDAR_YEAR, " "),
        *_each(2, *_SIZES),
        *_each(2, *_by_sex("catches")),
        *_each(4, *_by_sex("area_catches")),
        *_each(2, Number("estimates", 8, 1), Number("cvs", 8, 4)),
        *_each(2, Number("calves", 8)),
        *_each(2, Number("replacement_yield", 8, 1)),
        *_each(2, Number("recruited", 8)),
        *map(_count, ("pcfg_limit", "strikes", "landed", "lost", "matched", "reason")),
        *_each(2, Number("incidental_catches", 8, 2)),
        Number("immigrants", 8, 2),
    ),
)

GREENLAND = Layout(
    name="greenland",
    stocks=("west_greenland",),
    description=Line(" ", Text("description", 50)),
    heading=output_headings.GREENLAND_HEADING,
    block_settings=("block_years",),
    need_width=7,
    preamble=(
        _TRIAL,
        _productivity(None),
        Line(*_life_history(AR="inertia", Gamma="gamma")),
        # The program's labels are not those of its columns.
        _column_labels("Year", "MatFem 1+Pop CM CF H Sight CV CVsch Calfs RY"),
    ),
    row=Line(
        *(_CALENDAR_YEAR, " ", _YEAR),
        *_SIZES,
        *_by_sex("catches"),
        *_by_sex("bycatches"),
        *_by_sex("canadian_catches"),
        Number("ideal_limit", 8, 2),
        Number("estimates", 9, 1),
        Number("cvs", 8, 4),
        Number("school_cvs", 8, 4),
        Number("calves", 8),
        Number("replacement_yield", 8, 1),
        Number("recruited", 8),
    ),
)

LAYOUTS = {layout.name: layout for layout in (GRAY, GREENLAND)}
