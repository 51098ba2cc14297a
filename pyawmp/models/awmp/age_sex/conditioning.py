"""From priors, catches and surveys to posterior draws.

The method is sampling-importance-resampling (Rubin 1987): draw from the priors, weight
each draw by its likelihood, and draw again from those in proportion to their weights.
"""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.age_sex.life_history import life_of
from pyawmp.models.awmp.age_sex.past_fit import log_likelihoods, with_solved_start
from pyawmp.models.awmp.age_sex.priors import quantiles
from pyawmp.models.awmp.age_sex.spec import AgeSexStock, Conditioning, ParameterDraws
from pyawmp.models.awmp.past import Past
from pyawmp.models.parts.arrays import joined, selected
from pyawmp.models.parts.constants import SEX_COUNT

_NUMBERS_AT_ONCE = 1_500_000  # in the largest array of a batch of draws


class PosteriorSample(NamedTuple):
    draws: ParameterDraws
    effective_size: float


class _Weighted(NamedTuple):
    draws: ParameterDraws
    log_weights: Floats


@lru_cache(maxsize=32)
def sample_posterior(
    stock: AgeSexStock, past: Past, conditioning: Conditioning, backend: Backend
) -> PosteriorSample:
    if not past.years.start < stock.reference_year < past.years.stop:
        raise InputError(
            "stock.reference_year must be after stock.start_year and before "
            "hunt.first_year"
        )
    core = kernels.load(backend)
    generator = np.random.default_rng(conditioning.seed)

    batch_size = _batch_size(stock, past)
    batches = []
    losses = Counter[str]()
    for first in range(0, conditioning.draws, batch_size):
        count = min(batch_size, conditioning.draws - first)
        uniforms = generator.random((count, len(stock.ranges)))
        batch = _weighted(
            core, stock, past, _from_priors(stock, past, uniforms), losses
        )
        if batch is not None:
            batches.append(batch)
    if losses.total() == conditioning.draws:
        causes = [f"{lost:,} {cause}" for cause, lost in losses.most_common() if lost]
        raise InputError(
            f"none of the {conditioning.draws:,} draws from the priors is possible: "
            + "; ".join(causes)
        )

    draws = joined([batch.draws for batch in batches])
    log_weights = np.concatenate([batch.log_weights for batch in batches])
    weights = np.exp(log_weights - log_weights.max())
    chosen = _resample(weights, conditioning.resamples, generator.random())
    effective_size = weights.sum() ** 2 / (weights**2).sum()  # Kish's
    return PosteriorSample(selected(draws, chosen), float(effective_size))


def is_possible(stock: AgeSexStock, draws: ParameterDraws) -> dict[str, Flags]:
    """Each test that a draw must pass, under the cause of its failing."""
    is_in_range = np.ones(draws.size, dtype=bool)
    for name, (low, high) in stock.ranges.items():
        values = getattr(draws, name)
        is_in_range &= (low <= values) & (values <= high)
    life = life_of(draws)
    calves_fare_worse = life.calf_survival <= life.adult_survival
    return {
        "have a parameter out of range": is_in_range,
        "have an MSYL too low for their MSYR": life.resilience > 0,
        "could reach their MSYR only if calves survived better than adults": (
            calves_fare_worse
        ),
    }


def _batch_size(stock: AgeSexStock, past: Past) -> int:
    ages_and_sexes = SEX_COUNT * stock.plus_group_age
    covariances = len(past.data.log_covariance or ()) ** 2
    return _NUMBERS_AT_ONCE // max(len(past.years), ages_and_sexes, covariances)


def _from_priors(stock: AgeSexStock, past: Past, uniforms: Floats) -> ParameterDraws:
    """`uniforms` are by draw and parameter. The start is still to be solved."""
    values = {}
    for name, column in zip(stock.ranges, uniforms.T, strict=True):
        prior = getattr(stock, name) or 0.0  # K has none at equilibrium
        values[name] = quantiles(prior, column, whole=name == "age_at_first_birth")
    values["reference_size"] /= past.biases[stock.years_to_reference]
    if stock.start == "equilibrium":
        values["capacity"] = values["reference_size"]
    return ParameterDraws(**values, start_depletion=np.ones(len(uniforms)))


def _weighted(
    core: Kernels,
    stock: AgeSexStock,
    past: Past,
    draws: ParameterDraws,
    losses: Counter[str],
) -> _Weighted | None:
    """The possible draws. The others are added to `losses`, under their first cause."""
    is_kept = np.ones(draws.size, dtype=bool)
    for cause, passes in is_possible(stock, draws).items():
        losses[cause] += int((is_kept & ~passes).sum())
        is_kept &= passes
    possible = selected(draws, is_kept)
    if possible.size == 0:
        return None

    started = with_solved_start(core, stock, past, possible)
    losses["cannot pass through their reference size"] += possible.size - started.size
    if started.size == 0:
        return None

    log_weights = log_likelihoods(core, stock, past, started)
    losses["die out before management begins"] += int(np.isinf(log_weights).sum())
    survives = np.isfinite(log_weights)
    return _Weighted(selected(started, survives), log_weights[survives])


def _resample(weights: Floats, count: int, offset: float) -> np.ndarray:
    """Systematic resampling (Kitagawa 1996), which adds little noise.

    The weights are laid end to end, and the draws under evenly spaced marks are kept.
    """
    marks = (offset + np.arange(count)) / count * weights.sum()
    boundaries = weights.cumsum()[:-1]
    return np.searchsorted(boundaries, marks, side="right")
