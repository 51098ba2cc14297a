"""Random tables, saved in the ways that people and their programs save them."""

import csv
import io
import random
from dataclasses import dataclass, field

import openpyxl
import pandas as pd

YEAR = ["year", "Year", "YEAR", "Yr", "Season"]
CATCH = ["catch", "Catch", "Total catch", "Kills", "Catch (whales)", "total_catch"]
ESTIMATE = [
    "estimate",
    "Abundance",
    "Nhat",
    "Corrected abundance",
    "Abundance estimate",
]
NOTES = ["", "", "fog", "logbook", "from the log", "Smith 2001", "late, and cold"]
TITLES = ["Table 3", "Minke whales, 1950 to 2015", "Grønland", "Catches by year"]


@dataclass
class Sheet:
    """Values by heading. `used` names the columns that decide the limit."""

    columns: dict[str, list]
    used: list[str]
    title: str = ""
    footer: list = field(default_factory=list)

    @property
    def rows(self):
        return [list(row) for row in zip(*self.columns.values(), strict=True)]


def random_catches(rng):
    years = sorted(rng.sample(range(1950, 2016), rng.randint(3, 9)))
    males = [rng.choice([0, rng.randint(1, 99), rng.randint(100, 1400)]) for _ in years]
    females = [rng.choice([rng.randint(1, 99), rng.randint(100, 1400)]) for _ in years]
    totals = [sum(pair) for pair in zip(males, females, strict=True)]
    layouts = [
        {rng.choice(CATCH): totals},
        {"Males": males, "Females": females},
        {"M": males, "F": females, "Total": totals},
    ]
    columns = {rng.choice(YEAR): years, **rng.choice(layouts)}
    extras = {"Quota": [rng.randint(50, 3000) for _ in years]}
    return _dressed(rng, columns, extras), dict(zip(years, totals, strict=True))


def random_surveys(rng):
    years = sorted(rng.sample(range(1985, 2016), rng.randint(3, 6)))
    size = rng.choice([4000, 9000, 25000])
    estimates = [round(size * rng.uniform(0.85, 1.15)) for _ in years]
    cvs = [rng.randint(8, 30) / 100 for _ in years]
    errors = [round(a * b, 2) for a, b in zip(estimates, cvs, strict=True)]
    columns = {rng.choice(YEAR): years, rng.choice(ESTIMATE): estimates}
    columns |= rng.choice([{"CV": cvs}, {"cv": cvs}, {"SE": errors}])
    extras = {"Sightings": [rng.randint(20, 400) for _ in years]}
    surveys = dict(zip(years, zip(estimates, cvs, strict=True), strict=True))
    return _dressed(rng, columns, extras), surveys


def _dressed(rng, columns, extras):
    used = list(columns)
    count = len(columns[used[0]])
    extras = {**extras, "Stock": ["West"] * count}
    names = used + [name for name in extras if rng.random() < 0.3]
    if rng.random() < 0.3:
        rng.shuffle(names)
    dressed = {name: {**columns, **extras}[name] for name in names}
    if rng.random() < 0.4:
        dressed["Notes"] = [rng.choice(NOTES) for _ in range(count)]
    title = rng.choice(TITLES) if rng.random() < 0.3 else ""
    footer = ["Source: the annual reports"] if rng.random() < 0.3 else []
    return Sheet(dressed, used, title, footer)


def _framed(sheet, lines):
    return "\n".join([*filter(None, [sheet.title]), *lines, *sheet.footer]) + "\n"


def _delimited(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue().splitlines()


def as_csv(sheet, rng):
    delimiter = rng.choice(",,\t;|")
    return _framed(sheet, _delimited([sheet.columns, *sheet.rows], delimiter=delimiter))


def as_continental_csv(sheet, rng):
    def written(value):
        return str(value).replace(".", ",") if isinstance(value, float) else value

    rows = [map(written, row) for row in sheet.rows]
    return _framed(sheet, _delimited([sheet.columns, *rows], delimiter=";"))


def as_r_writes(sheet, rng):
    """By write.csv, which gives the row names an empty heading, or by write.table."""
    delimiter = rng.choice([",", " ", "\t"])
    heading = [name.replace(" ", ".") for name in sheet.columns]
    if delimiter == "," and rng.random() < 0.7:
        heading.insert(0, "")
    rows = [[str(name), *row] for name, row in enumerate(sheet.rows, 1)]
    lines = _delimited(
        [heading, *rows], delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC
    )
    return "\n".join(lines) + "\n"


def as_pandas_writes(sheet, rng):
    frame = pd.DataFrame(sheet.columns)
    if rng.random() < 0.5:
        frame = frame.set_index(sheet.used[0])
    return frame.to_csv() if rng.random() < 0.5 else frame.to_string()


def as_aligned_text(sheet, rng):
    rows = [[str(value) for value in row] for row in [sheet.columns, *sheet.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pad = rng.choice([str.ljust, str.rjust])
    gap = " " * rng.randint(2, 4)
    lines = [gap.join(map(pad, row, widths)).rstrip() for row in rows]
    if rng.random() < 0.3:
        lines.insert(1, gap.join("-" * width for width in widths))
    return _framed(sheet, lines)


def as_ragged_text(sheet, rng):
    heading = [name.replace(" ", "_") for name in sheet.columns]
    lines = [" ".join(map(str, row)).rstrip() for row in [heading, *sheet.rows]]
    return _framed(sheet, lines)


def as_markdown(sheet, rng):
    rows = [sheet.columns, ["---"] * len(sheet.columns), *sheet.rows]
    return _framed(sheet, [f"| {' | '.join(map(str, row))} |" for row in rows])


def as_workbook(sheet, rng):
    book = openpyxl.Workbook()
    margin = [None] * rng.randint(0, 2)
    for row in [[sheet.title], list(sheet.columns), *sheet.rows, sheet.footer]:
        book.active.append(margin + [None if value == "" else value for value in row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


WRITERS = [
    as_csv,
    as_continental_csv,
    as_r_writes,
    as_pandas_writes,
    as_aligned_text,
    as_ragged_text,
    as_markdown,
    as_workbook,
]


def encoded(content, rng):
    if isinstance(content, bytes):
        return content
    text = content.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    return text.encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), "replace"
    )


# Damage that leaves a trace. A catch with one wrong digit leaves none.


def spoil_a_cell(sheet, rng):
    values = sheet.columns[rng.choice(sheet.used)]
    place = rng.randrange(len(values))
    text = str(values[place])
    spoiled = ["", "#REF!", "#DIV/0!", "=B2*2", "?", f"{text}²", f"{text}*", f"~{text}"]
    spoiled += [text.replace("0", "O"), f"{text} 5", f"({text})", f"-{text}"]
    values[place] = rng.choice(spoiled)


def mark_thousands(sheet, rng):
    mark = rng.choice(",. '\u00a0")
    for name in sheet.used[1:]:
        sheet.columns[name] = [
            f"{value:,}".replace(",", mark) if isinstance(value, int) else value
            for value in sheet.columns[name]
        ]


def split_off_a_column(sheet, rng):
    """Part of the catch, or the true estimate, moves under an unforeseen heading."""
    name = sheet.used[1]
    if "Total" in sheet.used:
        return
    if len(sheet.used) == 3 and name != "Males":
        sheet.columns[rng.choice(["Bestand", "Final", "Revised estimate"])] = (
            sheet.columns[name]
        )
        sheet.columns["n"] = [value // 100 for value in sheet.columns.pop(name)]
        return
    moved = [value // 2 for value in sheet.columns[name]]
    sheet.columns[name] = [
        a - b for a, b in zip(sheet.columns[name], moved, strict=True)
    ]
    headings = ["Struck and lost", "?", "Sex not known", "Ukendt", "Bycatch"]
    # With no heading, a number after a note would be part of it.
    sheet.columns[rng.choice(headings + [""] * ("Notes" not in sheet.columns))] = moved


def add_another_stock(sheet, rng):
    count = len(sheet.rows)
    for values in sheet.columns.values():
        values.append(values[0])
    sheet.columns[sheet.used[0]][-1] = rng.choice(
        [1949, sheet.columns[sheet.used[0]][0]]
    )
    sheet.columns["Stock"] = ["West"] * count + ["East"]


def mistype_a_century(sheet, rng):
    years = sheet.columns[sheet.used[0]]
    place = rng.randrange(len(years))
    years[place] = rng.choice(
        [years[place] % 100, years[place] + 900, years[place] * 10]
    )


SHEET_DAMAGE = [
    spoil_a_cell,
    mark_thousands,
    split_off_a_column,
    add_another_stock,
    mistype_a_century,
]


def spoil_a_line(text, rng: random.Random):
    lines = text.rstrip("\n").split("\n")
    place = rng.choice(
        [i for i, line in enumerate(lines) if sum(map(str.isdigit, line)) > 4]
    )
    line = lines[place]
    delimiter = next((mark for mark in "\t;|," if mark in line.replace(", ", "")), " ")
    cells = line.split(delimiter)
    cut = rng.randrange(len(cells))
    spoiled = [
        delimiter.join(cells[:cut] + cells[cut + 1 :]) or "?0000 0",
        delimiter.join([*cells[:cut], "", *cells[cut:]]),
        line.replace(delimiter, ";" if delimiter == "," else ","),
        line.replace('"', ""),
        f'"{line}',
        f"#{line}",
        f"\x1a{line}",
        f"{line}\n{line}",
    ]
    lines[place] = rng.choice(spoiled)
    if rng.random() < 0.1:
        lines[place] = line
        lines.insert(0, lines.pop(place))
    return "\n".join(lines) + "\n"
