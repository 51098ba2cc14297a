"""From a gray whale deck to its priors and the data that it is conditioned on."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.priors import heading_name
from pyawmp.legacy.control.gray.scope import Unsupported, refuse_unsupported
from pyawmp.legacy.control.gray.translate import STOCKS, biology_of
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.linked.conditioning import Conditioning, Estimates
from pyawmp.models.awmp.linked.conditioning_priors import LinkedPriors, Prior
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.simulation.batches import thread_count

# The deck's priors for each of the model's parameters.
PRIOR_NAMES = {
    "msyr": ("MSYR1", "MSYR2"),
    "msyl": ("MSYL1", "MSYL2"),
    "capacity": ("K1", "K2"),
    "target_size": ("TARGET1", "TARGET2"),
    "added_cv": ("CVADD1", "CVADD2"),
    "adult_survival": ("ADULTS",),
    "shortest_calving_interval": ("INTERVAL",),
    "age_at_maturity": ("MATURITY",),
    "die_off_survival": ("EXTRAS",),
}
_KINDS: dict[str, Literal["uniform", "log_uniform", "whole"]] = {
    "U": "uniform",
    "L": "log_uniform",
    "D": "whole",
}
_SERIES = ("north", "pcfg")
_THOUSAND = 1000.0
_ASYMMETRY = 1e-6  # as a share of the greatest variance
_SHARES = ("MSYR1", "MSYR2", "MSYL1", "MSYL2", "ADULTS", "JUVS")
_POSITIVE = ("K1", "K2", "TARGET1", "TARGET2", "INTERVAL", "EXTRAS")


def refuse_unconditionable(deck: GrayDeck) -> None:
    for first in _unsupported(deck):
        place = deck.sheets[first.file].place(first.name)
        raise InputError(f"{place}: pyawmp does not condition {first.what}")
    as_trial = replace(deck, management=deck.management | {"DOCON": 0})
    refuse_unsupported(as_trial, "converged", uses_gup=False)


def _unsupported(deck: GrayDeck) -> Iterator[Unsupported]:
    values = deck.values
    if deck.management["DOCON"] != 1:
        yield Unsupported("DOCON", "unless this line holds a 1", MANAGEMENT)
    for name in ("OPTF", "OPMSYL", "OPTDD"):
        if values[name]:
            yield Unsupported(name, "with mature animals in place of those aged 1+")
    if values["IYRPRJ"] == values["ISTART"]:
        yield Unsupported("IYRPRJ", "stocks that start at K")
    if values["IYRTAR"] < values["IYRPRJ"]:
        yield Unsupported("IYRTAR", "on a target before the projection starts")
    for name in ("BIASH11", "BIASH21", "BIASH12", "BIASH22"):
        if values[name] <= 0:
            yield Unsupported(name, "with a survey bias that is not above 0")
    for name in deck.priors:
        if what := _fault_of_prior(deck, name):
            yield Unsupported(heading_name(name), what)


def _fault_of_prior(deck: GrayDeck, name: str) -> str | None:
    prior = deck.priors[name]
    if prior.kind not in _KINDS:
        return "with a normal or gamma prior"
    low, high = prior.support
    if prior.kind == "D" and prior.parameters != (math.floor(low), math.floor(high)):
        return "with a discrete prior whose ends are not whole and in order"
    if name == "TRANSA" and high >= 1:
        return "with juvenile survival beyond the first year"
    if name in _SHARES and not (0 < low < 1 and high <= 1):
        return "with a prior that reaches 0 or passes 1"
    if (name in _POSITIVE or prior.kind == "L") and low <= 0:
        return "with a prior that reaches 0"
    if low < 0:
        return "with a prior that reaches below 0"
    if name == "MATURITY" and high + 1 > deck.values["MAXAGE"]:
        return "with first births beyond MAXAGE, which no trial can run"
    if name == "TARGET1" and deck.values["LINKED"] == 1 and low == high:
        return "with targets that are linked, when the northern one is fixed"
    return None


def prior_of(deck: GrayDeck, name: str) -> Prior:
    """Sizes are in true animals."""
    scale = 1.0
    if name.startswith(("K", "TARGET")):
        scale = _THOUSAND
    if name.startswith("TARGET"):
        scale /= _biases(deck, name[-1], np.array([deck.values["IYRTAR"]]))[0]
    prior = deck.priors[name]
    low, high = prior.parameters
    return Prior(_KINDS[prior.kind], low, high, scale)


def priors_of(deck: GrayDeck) -> LinkedPriors:
    by_field = {
        field: tuple(prior_of(deck, name) for name in names)
        for field, names in PRIOR_NAMES.items()
    }
    return LinkedPriors(by_field, links_targets=deck.values["LINKED"] == 1)


def conditioning_of(deck: GrayDeck, options: RunOptions) -> Conditioning:
    return Conditioning(
        biology=biology_of(deck),
        estimates=(_estimates(deck, 0), _estimates(deck, 1)),
        reference_year=deck.values["IYRTAR"],
        conventions=LinkedConventions.of(options.numerics),
        core=kernels.load(options.backend),
        threads=thread_count(options.threads),
    )


def _biases(deck: GrayDeck, stock: str, years: Floats) -> Floats:
    values = deck.values
    ends = (values["ISUR1"], values["IYRMAN"] - 1)
    biases = (values[f"BIASH1{stock}"], values[f"BIASH2{stock}"])
    return np.asarray(np.interp(years, ends, biases))


def _estimates(deck: GrayDeck, place: int) -> Estimates:
    table = deck.observations[_SERIES[place]]
    matrix = deck.observations[f"{_SERIES[place]}_covariance"]
    path = deck.sheets[deck.values["MATNAM"]].path
    for line, row in table.numbered():
        if row["BIAS"] <= 0:
            raise InputError(f"{path}, line {line} (BIAS): a bias must be above 0")
    covariance = np.array([row[1:] for row in matrix.rows]).reshape(2 * [len(table)])
    if len(table) and not _is_covariance(covariance):
        raise InputError(
            f"{path}, line {matrix.lines[0]} (covariances): the matrix that starts "
            "here must be symmetric and positive definite"
        )
    return Estimates(
        years=table["YEAR"].astype(np.int32),
        sizes=table["ESTIMATE"],
        biases=table["BIAS"] * _biases(deck, STOCKS[place], table["YEAR"]),
        covariance=(covariance + covariance.T) / 2,
        coverage=(deck.values["FRACOBS"] if place else 1.0, 1.0),
    )


def _is_covariance(matrix: Floats) -> bool:
    is_symmetric = abs(matrix - matrix.T).max() <= _ASYMMETRY * matrix.max()
    return bool(is_symmetric and np.linalg.eigvalsh(matrix).min() > 0)


def place_of_prior(deck: GrayDeck, name: str) -> str:
    return deck.sheets[DECK].place(heading_name(name))
