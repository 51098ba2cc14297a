"""Sampling-importance-resampling: from priors, catches and surveys to posterior draws."""

import hashlib
import json
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.bounds import MOST_ANIMALS
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Flags, Floats, SexedLife, SexedProjection
from pyawmp.models.awmp.age_sex.life_history import life_of, starting_numbers
from pyawmp.models.awmp.age_sex.priors import quantiles
from pyawmp.models.awmp.age_sex.spec import AgeSexStock, Conditioning, ParameterDraws
from pyawmp.models.awmp.past import Past
from pyawmp.models.parts.sightings import process_error_shape
from pyawmp.settings import as_plain

_NUMBERS_AT_ONCE = 1_500_000
_LEAST_START_DEPLETION = 1e-7


class Sample(NamedTuple):
    draws: ParameterDraws
    effective_size: float


def fingerprint(stock: AgeSexStock, past: Past) -> str:
    parts = [
        as_plain(stock),
        as_plain(past.data),
        past.years.stop,
        np.round([past.biases, *past.drivers], 9).tolist(),
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def project_past(
    core: Kernels,
    stock: AgeSexStock,
    past: Past,
    life: SexedLife,
    depletion: Floats,
    steps: int | None = None,
) -> tuple[Floats, SexedProjection]:
    """The numbers at age at the end, and the years that led there."""
    numbers = starting_numbers(life, depletion, stock.plus_group_age)
    catches = past.data.catches_by_sex(past.years[:steps])[None]
    return numbers, core.project_sexes(
        life, stock.recruitment_age, numbers, catches, past.environment(steps)
    )


def is_possible(stock: AgeSexStock, draws: ParameterDraws) -> dict[str, Flags]:
    """Each test that a draw must pass, under the cause of its failing."""
    within = [
        (low <= getattr(draws, name)) & (getattr(draws, name) <= high)
        for name, (low, high) in stock.ranges.items()
    ]
    life = life_of(draws)
    return {
        "have a parameter out of range": np.all(within, axis=0),
        "have an MSYL too low for their MSYR": life.resilience > 0,
        "could reach their MSYR only if calves survived better than adults": life.calf_survival
        <= life.adult_survival,
    }


@lru_cache(maxsize=32)
def sample_posterior(
    stock: AgeSexStock, past: Past, conditioning: Conditioning, backend: Backend
) -> Sample:
    if stock.reference_year - stock.start_year not in range(1, len(past.years)):
        raise InputError(
            "stock.reference_year must be after stock.start_year and before hunt.first_year"
        )
    generator, core = np.random.default_rng(conditioning.seed), kernels.load(backend)
    widest = max(
        len(past.years),
        2 * stock.plus_group_age,
        len(past.data.log_covariance or ()) ** 2,
    )
    at_once, lost = _NUMBERS_AT_ONCE // widest, Counter[str]()
    kept, log_weights = [], []
    for first in range(0, conditioning.draws, at_once):
        draws = _from_priors(
            stock,
            past,
            generator.random(
                (min(at_once, conditioning.draws - first), len(stock.ranges))
            ),
        )
        possible = np.ones(len(draws.msyr), dtype=bool)
        for cause, passed in is_possible(stock, draws).items():
            lost[cause] += int((possible & ~passed).sum())
            possible &= passed
        if possible.any():
            draws = _started(core, stock, past, draws.rows(possible))
            lost["cannot pass through their reference size"] += int(
                possible.sum()
            ) - len(draws.msyr)
        if possible.any() and len(draws.msyr):
            fit = _log_likelihood(core, stock, past, draws)
            lost["die out before management begins"] += int(np.isinf(fit).sum())
            kept.append(np.array(draws)[:, np.isfinite(fit)])
            log_weights.append(fit[np.isfinite(fit)])
    if lost.total() == conditioning.draws:
        causes = "; ".join(
            f"{count:,} {cause}" for cause, count in (+lost).most_common()
        )
        raise InputError(
            f"none of the {conditioning.draws:,} draws from the priors is possible: {causes}"
        )

    weights = np.exp((joined := np.concatenate(log_weights)) - joined.max())
    # Systematic resampling, which adds the least noise.
    marks = (
        (generator.random() + np.arange(conditioning.resamples))
        / conditioning.resamples
        * weights.sum()
    )
    chosen = np.searchsorted(weights.cumsum()[:-1], marks, side="right")
    return Sample(
        ParameterDraws(*np.hstack(kept)[:, chosen]),
        float(weights.sum() ** 2 / (weights**2).sum()),
    )


def _from_priors(stock: AgeSexStock, past: Past, uniforms: Floats) -> ParameterDraws:
    values = {
        name: quantiles(
            getattr(stock, name) or 0.0, column, whole=name == "age_at_first_birth"
        )
        for name, column in zip(stock.ranges, uniforms.T, strict=True)
    }
    values["reference_size"] /= past.biases[stock.reference_year - stock.start_year]
    if stock.start == "equilibrium":
        values["capacity"] = values["reference_size"]
    return ParameterDraws(**values, start_depletion=np.ones(len(uniforms)))


def _started(
    core: Kernels, stock: AgeSexStock, past: Past, draws: ParameterDraws
) -> ParameterDraws:
    """The draws that can pass through their reference size, with the start that takes them there."""
    from scipy.optimize.elementwise import find_root

    life, steps, stable = (
        life_of(draws),
        stock.reference_year - stock.start_year,
        stock.start == "stable",
    )

    def miss(unknown: Floats, rows: np.ndarray) -> Floats:
        some = SexedLife(*(each[rows] for each in life))
        depletion, some = (
            (unknown, some)
            if stable
            else (np.ones_like(unknown), some._replace(capacity=unknown))
        )
        return (
            project_past(core, stock, past, some, depletion, steps)[1].one_plus[:, -1]
            / draws.reference_size[rows]
            - 1
        )

    rows = np.arange(len(draws.msyr))
    if stable:
        bracket = (np.full(len(rows), _LEAST_START_DEPLETION), np.ones(len(rows)))
    else:
        _, mortality, _, spared = past.environment()
        changed = min(
            past.environment().capacity.min(),
            spared.prod(),
            1 / mortality.max() ** 2,
            1,
        )
        ample = (
            2
            * (draws.reference_size + past.data.catches_by_sex(past.years).sum())
            / max(changed, 1e-6)
        )
        bracket = (draws.reference_size / 100, np.minimum(ample, MOST_ANIMALS))
    found = find_root(
        miss, bracket, args=(rows,), tolerances={"fatol": 1e-7}, maxiter=100
    )
    hit = found.success & (np.abs(found.f_x) < 1e-4)
    return draws._replace(
        **{"start_depletion" if stable else "capacity": found.x}
    ).rows(hit)


def _log_likelihood(
    core: Kernels, stock: AgeSexStock, past: Past, draws: ParameterDraws
) -> Floats:
    """Lognormal. The added variance grows as the stock falls, as in future surveys."""
    later = project_past(core, stock, past, life_of(draws), draws.start_depletion)[1]
    steps, log_estimates, covariance = past.surveys()
    sizes = np.maximum(
        np.column_stack([draws.start_depletion * draws.capacity, later.one_plus])[
            :, steps
        ],
        1e-9,
    )
    scale = draws.added_cv**2 / process_error_shape(
        draws.reference_size / draws.capacity
    )
    added = np.asarray(scale)[:, None] * process_error_shape(
        sizes / draws.capacity[:, None]
    )
    residuals = log_estimates - np.log(sizes)
    if past.data.log_covariance is None:
        variances = covariance.diagonal() + added
        deviance = (residuals**2 / variances + np.log(variances)).sum(axis=1)
    else:
        matrices = covariance + added[:, :, None] * np.eye(len(steps))
        weighted = np.linalg.solve(matrices, residuals[:, :, None])[:, :, 0]
        deviance = (residuals * weighted).sum(axis=1) + np.linalg.slogdet(
            matrices
        ).logabsdet
    is_taken = later.catches.sum(axis=1) >= past.data.catches_by_sex(
        past.years
    ).sum() * (1 - 1e-9)
    return np.where(is_taken & (later.mature[:, -1] > 0), -deviance / 2, -np.inf)
