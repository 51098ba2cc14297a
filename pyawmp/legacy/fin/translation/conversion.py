"""A deck as a trial file, and a trial as a deck that gives the same results."""

import os
import tempfile
from pathlib import Path

from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.kernels import default_backend
from pyawmp.legacy.fin.checks.check import check_files
from pyawmp.legacy.fin.deck import layout
from pyawmp.legacy.fin.deck.draws import numbered
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.translation.sameness import differences
from pyawmp.legacy.fin.translation.to_deck import cla_of, deck_of
from pyawmp.legacy.fin.translation.to_rmp import own_procedure
from pyawmp.legacy.fin.translation.to_trial import ground_names, trial_of
from pyawmp.legacy.fin.translation.to_variant import Union
from pyawmp.models.multistock.stock_settings import Draw
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.trials.differences import first_few

_DECK = "a deck of the fin whale program"
_MOST_NAMED = 4
_KEPT = ("REF", "ISTART", "MORT1", "MORT2", "NDELTA")


def to_trial(deck: FinDeck) -> MultiStockTrial:
    trial = trial_of(deck)
    kept = {name: deck.values[name] for name in _KEPT}
    kept["TITLE"] = deck.variant.title
    kept |= {f"AREA{area}": str(Union.of_deck(deck, area)) for area in layout.UNIONS}

    procedure = own_procedure(trial.procedures, "legacy")
    notes = [
        f"Converted from {_DECK}, {deck.name}.",
        f"To repeat its run, use -p {procedure} --numerics legacy.",
        "Its parameters were fitted to tags and ages as well as surveys. Those data,",
        "and the deck's settings for that fit, are left out.",
    ]
    if not trial.draws:
        notes.append("The deck has no replicates, so this has one, of the best fit.")
    return replace(trial, notes="\n".join(notes) + "\n", legacy=kept)


def from_trial(trial: MultiStockTrial) -> dict[str, str]:
    """The files are read back, and refused unless they give the same trial."""
    _require_the_frame(trial)
    trial = _with_every_draw(trial)
    try:
        texts = deck_of(trial).texts()
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"legacy: a value is not of its kind: {error}") from None

    if keys := differences(trial, _read_back(texts)):
        named = first_few(keys, _MOST_NAMED)
        raise InputError(f"{_DECK} cannot hold this trial's {named}")
    return texts


def _require_the_frame(trial: MultiStockTrial) -> None:
    stock = trial.stock
    count = len(stock.stocks)
    if (
        stock.sub_areas != layout.SUB_AREAS
        or stock.ground_names != ground_names(len(stock.ground_names))
        or list(stock.stocks) != numbered("", min(count, layout.MOST_STOCKS))
    ):
        raise InputError(
            f"{_DECK} has the sub-areas {', '.join(layout.SUB_AREAS)}, no ground but "
            f"EG_WI, and up to {layout.MOST_STOCKS} stocks, named 1, 2 and so on"
        )
    if trial.replicates > layout.SEED_ROWS:
        raise InputError(f"{_DECK} has at most {layout.SEED_ROWS} replicates")
    if cla_of(trial)[1] is None:
        raise InputError(
            f'{_DECK} needs procedures.rmp.rule to be "cla-1994" or "cla-1999"'
        )


def _with_every_draw(trial: MultiStockTrial) -> MultiStockTrial:
    """Each replicate gets the sizes and seeds that it would have been run with."""
    model = trial.prepare("legacy", default_backend())
    if trial.needs_fit:
        trial = trial.with_fit_saved(model)

    draws = trial.draws or (Draw(),) * trial.replicates
    seeds = model.seeds(range(trial.replicates)).tolist()
    seeded = [
        replace(draw, seeds=draw.seeds or tuple(own))
        for draw, own in zip(draws, seeds, strict=False)
    ]
    first = seeded[0].capacity
    stocks = {
        name: replace(own, capacity=own.capacity or first[name])
        for name, own in trial.stock.stocks.items()
    }
    stock = replace(trial.stock, stocks=stocks)
    return replace(trial, stock=stock, fitted_to=None, draws=tuple(seeded))


def _read_back(texts: dict[str, str]) -> MultiStockTrial:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in texts.items():
            Path(scratch, name).write_text(text, encoding="utf-8")
        try:
            checked = check_files(Path(scratch))
            if checked.error:
                raise checked.error
            return trial_of(checked.deck)
        except InputError as error:
            cause = str(error).replace(f"{scratch}{os.sep}", "")
            raise InputError(f"{_DECK} would be refused: {cause}") from None
