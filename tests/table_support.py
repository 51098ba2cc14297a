"""Reading one table at a time, for the tests of tables."""

from pyawmp.tables.catches import read_catches
from pyawmp.tables.choices import Choices
from pyawmp.tables.sources import Source
from pyawmp.tables.surveys import read_surveys


def saved(folder, text, encoding="utf-8", name="table.csv"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def catches_in(table, **choices):
    catches, _ = read_catches(Source.of(table, "catches"), Choices(**choices))
    return {year: catch.total for year, catch in catches.items()}


def surveys_in(table, **choices):
    return read_surveys(Source.of(table, "surveys"), Choices(**choices))[0]
