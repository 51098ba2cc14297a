"""From a gray whale deck to its priors and the data that it is conditioned on."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.layout import MANAGEMENT
from pyawmp.legacy.control.decks.priors import heading_name
from pyawmp.legacy.control.gray.scope import Unsupported, refuse_unsupported
from pyawmp.legacy.control.gray.to_trial import SERIES, STOCKS, past_trial
from pyawmp.legacy.control.translation.priors import THOUSAND
from pyawmp.legacy.shared.batch_runs import blaming
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.conditioning.fit import Fitter
from pyawmp.models.awmp.age_sex.conditioning.likelihood import (
    Estimates,
    SurveyLikelihood,
)
from pyawmp.models.awmp.age_sex.draws import PREFIXES, Draws, default_columns
from pyawmp.simulation.batches import thread_count

# The deck's priors that the likelihood depends on.
_FITTED = (
    *("MSYR1", "MSYR2", "MSYL1", "MSYL2", "K1", "K2", "TARGET1", "TARGET2"),
    *("CVADD1", "CVADD2", "ADULTS", "INTERVAL", "MATURITY", "EXTRAS"),
)
_KINDS = "ULD"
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


def quantiles(deck: GrayDeck, name: str, uniforms: Floats) -> Floats:
    """A prior's value for each uniform, in the deck's units."""
    prior = deck.priors[name]
    low, high = prior.parameters
    if prior.kind == "L":
        return np.asarray(low * (high / low) ** uniforms)
    if prior.kind == "D":
        return np.trunc(low + uniforms * (high - low + 1))
    return low + uniforms * (high - low)


def free_priors(deck: GrayDeck) -> list[str]:
    """Those whose uniforms make a difference to the likelihood."""
    names = [name for name in _FITTED if len(set(deck.priors[name].parameters)) > 1]
    is_linked = deck.values["LINKED"] == 1
    return [name for name in names if not (is_linked and name == "TARGET2")]


def draws_of(deck: GrayDeck, course: Course, uniforms: Mapping[str, Floats]) -> Draws:
    """`uniforms` are by the name of a prior, and include all that are free."""
    count = len(next(iter(uniforms.values())))
    drawn = {
        name: quantiles(deck, name, uniforms.get(name, np.zeros(count)))
        for name in _FITTED
    }
    if deck.values["LINKED"] == 1:
        low, high = deck.priors["TARGET1"].parameters
        share = course.conventions.rounded((drawn["TARGET1"] - low) / (high - low))
        low, high = deck.priors["TARGET2"].parameters
        drawn["TARGET2"] = low + share * (high - low)

    columns = default_columns(course.trial, count) | {
        "adult_survival": drawn["ADULTS"],
        "shortest_calving_interval": drawn["INTERVAL"],
        "age_at_first_birth": np.floor(drawn["MATURITY"] + 1.5),
        "die_off_share": 1 - drawn["EXTRAS"],
    }
    for prefix, stock in zip(PREFIXES, STOCKS, strict=True):
        bias = _biases(deck, stock, np.array([deck.values["IYRTAR"]]))
        own = {
            "msyr": drawn[f"MSYR{stock}"],
            "msyl": drawn[f"MSYL{stock}"],
            "capacity": THOUSAND * drawn[f"K{stock}"],
            "reference_size": THOUSAND / bias * drawn[f"TARGET{stock}"],
            "added_cv": drawn[f"CVADD{stock}"],
        }
        columns |= {prefix + name: values for name, values in own.items()}
    return Draws.of_columns(columns, len(STOCKS))


def fitter_of(deck: GrayDeck, options: RunOptions) -> Fitter:
    estimates = [_estimates(deck, place) for place in range(len(STOCKS))]
    # Whatever its prior, a last juvenile age below 1 is 0.
    calves_alone = deck.priors["TRANSA"]._replace(kind="D", parameters=(0.0, 0.0))
    with blaming(deck.path):
        trial = past_trial(replace(deck, priors=deck.priors | {"TRANSA": calves_alone}))
    course = Course(trial, trial.past_years, trial.conventions(options.numerics))
    likelihood = SurveyLikelihood(course, estimates)
    core = kernels.load(options.backend)
    return Fitter(course, likelihood, core, thread_count(options.threads))


def _biases(deck: GrayDeck, stock: str, years: Floats) -> Floats:
    values = deck.values
    ends = (values["ISUR1"], values["IYRMAN"] - 1)
    biases = (values[f"BIASH1{stock}"], values[f"BIASH2{stock}"])
    return np.asarray(np.interp(years, ends, biases))


def _estimates(deck: GrayDeck, place: int) -> Estimates:
    table = deck.observations[SERIES[place]]
    matrix = deck.observations[f"{SERIES[place]}_covariance"]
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
        steps=(table["YEAR"] - deck.values["IYRPRJ"]).astype(np.int32),
        sizes=table["ESTIMATE"],
        biases=table["BIAS"] * _biases(deck, STOCKS[place], table["YEAR"]),
        variances=covariance.diagonal(),
        covariance=(covariance + covariance.T) / 2,
    )


def _is_covariance(matrix: Floats) -> bool:
    is_symmetric = abs(matrix - matrix.T).max() <= _ASYMMETRY * matrix.max()
    return bool(is_symmetric and np.linalg.eigvalsh(matrix).min() > 0)
