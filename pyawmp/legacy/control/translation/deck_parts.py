"""A deck as plain parts. Those that its trial does not imply are kept in the trial."""

from dataclasses import replace
from typing import Any, TypeVar

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.shared.free_format import Table
from pyawmp.models.awmp.age_sex.settings.conditioning import DeckParts

DeckT = TypeVar("DeckT", bound=ControlDeck)
Place = tuple[str, str]  # a kind of part, and its name

_MAPPINGS = ("values", "management", "tuning")


def parts_of(deck: ControlDeck) -> dict[Place, Any]:
    parts: dict[Place, Any] = {}
    for kind in _MAPPINGS:
        parts |= {(kind, name): each for name, each in getattr(deck, kind, {}).items()}
    for name, prior in deck.priors.items():
        parts["priors", name] = [prior.kind, *prior.parameters]
    for name in deck.draws.columns:
        parts["draws", name] = deck.draws[name].tolist()
    for name, table in _tables(deck).items():
        parts["tables", name] = [list(row) for row in table.rows]
    return parts


def _tables(deck: ControlDeck) -> dict[str, Table]:
    tables = {"catches": deck.catches, **deck.observations}
    tables |= {f"surveys{place + 1}": each for place, each in enumerate(deck.surveys)}
    if need := getattr(deck, "need", None):
        tables["need"] = need
    return tables


def unimplied_parts(deck: ControlDeck, implied: ControlDeck) -> DeckParts:
    theirs = parts_of(implied)
    kept: DeckParts = {}
    for (kind, name), value in parts_of(deck).items():
        if theirs.get((kind, name)) != value:
            kept.setdefault(kind, {})[name] = value
    return kept


def with_parts(deck: DeckT, parts: dict[Place, Any]) -> DeckT:
    """A copy. Any kind of draw or table that the deck lacks is passed over."""
    mappings = {
        kind: dict(getattr(deck, kind)) for kind in _MAPPINGS if hasattr(deck, kind)
    }
    priors = dict(deck.priors)
    draws = {name: deck.draws[name].tolist() for name in deck.draws.columns}
    tables = _tables(deck)
    for (kind, name), value in parts.items():
        if kind in mappings and isinstance(value, str | int | float):
            mappings[kind][name] = value
        elif kind == "priors":
            priors[name] = Prior(str(value[0]), tuple(map(float, value[1:])))
        elif kind == "draws" and name in draws:
            draws[name] = list(map(float, value[: len(deck.draws)]))
        elif kind == "tables" and name in tables:
            tables[name] = _refilled(tables[name], value)
        elif kind not in ("draws", "tables"):
            raise InputError(f"legacy.{kind}.{name}: this is no part of the deck")

    changes: dict[str, Any] = {
        "priors": priors,
        "draws": Table(deck.draws.columns, list(zip(*draws.values(), strict=True))),
        "catches": tables["catches"],
        "surveys": tuple(tables[f"surveys{n + 1}"] for n in range(len(deck.surveys))),
        "observations": {name: tables[name] for name in deck.observations},
    }
    if "need" in tables:
        changes["need"] = tables["need"]
    changes.update(mappings)
    return replace(deck, **changes)


def _refilled(table: Table, rows: Any) -> Table:
    if any(len(row) != len(table.columns) for row in rows):
        raise ValueError(f"each row must have {len(table.columns)} numbers")
    return Table(table.columns, [tuple(map(float, row)) for row in rows])
