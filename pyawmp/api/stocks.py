"""A trial's stock apart from any procedure: its conditioning and its yields."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec.structs import replace

from pyawmp.api.jobs import TrialSource
from pyawmp.bounds import MOST_SWEEP_VALUES
from pyawmp.errors import InputError
from pyawmp.history import REAL
from pyawmp.kernels import Backend, Numerics, default_backend, require_numerics
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.models.small.trial import SmallTrial
from pyawmp.models.small.yields import YieldCurve, simulated_yields
from pyawmp.running import notify
from pyawmp.simulation.batches import thread_count
from pyawmp.trials import loading
from pyawmp.trials.idle import warn_of_idle_settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def condition(
    trial: TrialSource,
    *,
    numerics: Numerics = "converged",
    backend: Backend | None = None,
    threads: int | None = None,
) -> AgeSexTrial | MultiStockTrial:
    """Condition a trial's stocks on their catches and surveys, and keep the draws.

    Parameters
    ----------
    trial : str, path or trial
        One whose stock has the model ``"age-sex"`` or ``"multi-stock"``.
    numerics : {"converged", "legacy"}
        Under the first, sequential Monte Carlo takes over if weighting the draws from
        the priors leaves too small an effective sample.
    backend : {"fortran", "python"}, optional
    threads : int, optional
        Both as for `run`.

    Returns
    -------
    trial
        The same, with fresh draws in `conditioning.posterior`, or for several stocks in
        `draws`. Running it does not condition it again.

    Raises
    ------
    InputError
        If the stock is of another model, or no draw fits the data.

    Warns
    -----
    AccuracyWarning
        If the effective sample size is small.

    Examples
    --------
    >>> import pyawmp
    >>> quick = pyawmp.trial("GE01", conditioning={"draws": 20_000, "resamples": 20})
    >>> conditioned = pyawmp.condition(quick)
    >>> conditioned.conditioning.posterior is not None
    True
    """
    chosen = loading.trial(trial)
    if isinstance(chosen, MultiStockTrial):
        model = fitted_stocks(chosen, numerics, backend)
        return model.trial.with_fit_saved(model)
    if not isinstance(chosen, AgeSexTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'age-sex' or "
            "'multi-stock' has draws to save"
        )
    require_numerics(numerics)
    warn_of_idle_settings(chosen, numerics)
    if chosen.control_program and chosen.conditioning.posterior:
        notify(
            f"trial {chosen.name} has a deck's draws, but not the data that they were "
            "fitted to; the new draws are fitted to data.surveys, which the SLA sees"
        )
    fresh = replace(chosen.conditioning, posterior=None)
    unconditioned = replace(chosen, conditioning=fresh)
    try:
        posterior = unconditioned.conditioned(
            backend or default_backend(), numerics, thread_count(threads)
        )
    except InputError as error:
        raise InputError(f"trial {chosen.name}: {error}") from None
    return posterior.saved_in(unconditioned)


def plot_conditioning(
    trial: TrialSource,
    *,
    numerics: Numerics = "converged",
    backend: Backend | None = None,
    threads: int | None = None,
) -> "Figure":
    """Draw a trial's fit to its surveys, its residuals, and its priors and posteriors.

    Parameters
    ----------
    trial : str, path or trial
        As for `condition`. It is conditioned first, unless it has draws already.
    numerics, backend, threads
        As for `condition`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the stock is of another model, or no draw fits the data.

    Examples
    --------
    >>> import pyawmp
    >>> quick = pyawmp.trial("GB01AA", conditioning={"draws": 4000, "resamples": 50})
    >>> figure = pyawmp.plot_conditioning(quick)
    >>> figure.axes[-1].get_xlabel()
    'added_cv'
    """
    from pyawmp.report.plots.conditioning import age_sex_figure, multi_stock_figure

    chosen = loading.trial(trial)
    backend = backend or default_backend()
    require_numerics(numerics)
    if isinstance(chosen, MultiStockTrial):
        return multi_stock_figure(chosen.prepare(numerics, backend))
    if not isinstance(chosen, AgeSexTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'age-sex' or "
            "'multi-stock' has draws; a result's plot shows any stock's past"
        )
    if not chosen.conditioning.posterior:
        chosen = condition(chosen, numerics=numerics, backend=backend, threads=threads)
    assert isinstance(chosen, AgeSexTrial)
    return age_sex_figure(chosen, chosen.conditioned(backend), numerics, backend)


def fitted_stocks(
    trial: MultiStockTrial, numerics: Numerics, backend: Backend | None
) -> MultiStockModel:
    require_numerics(numerics)
    warn_of_idle_settings(trial, numerics)
    try:
        return trial.fitted_afresh(numerics, backend or default_backend())
    except InputError as error:
        raise InputError(f"trial {trial.name}: {error}") from None


def yield_curve(
    trial: TrialSource,
    rates: Sequence[float] | None = None,
    *,
    replicates: int = 20,
    backend: Backend | None = None,
    threads: int | None = None,
) -> YieldCurve:
    """Simulate the long-run yields of an individual-based stock.

    Parameters
    ----------
    trial : str, path or trial
        One whose stock has the model ``"individual"``.
    rates : sequence of float, optional
        Harvest rates, each from 0 to 1. By default, 21 from zero to twice the MSYR.
    replicates : int
        Projections of 800 years from K, at each rate.
    backend, threads
        As for `run`.

    Returns
    -------
    YieldCurve
        Four arrays by rate: the `rates`; the mean `catches` and 1+ `sizes` over years
        400 to 800; and the share of projections that are `extinct` by then.

    Raises
    ------
    InputError
        If the stock is of another model, or a rate is out of range.

    Examples
    --------
    >>> import pyawmp
    >>> curve = pyawmp.yield_curve("small-1b", [0.0, 0.5], replicates=2)
    >>> curve.extinct
    array([0., 1.])
    """
    chosen = loading.trial(trial, replicates=replicates)
    if not isinstance(chosen, SmallTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'individual' has a "
            "simulated yield curve"
        )
    if rates is None:
        rates = [chosen.stock.msyr * step / 10 for step in range(21)]
    rates = list(rates)
    are_shares = all(isinstance(rate, REAL) and 0 <= rate <= 1 for rate in rates)
    if not are_shares or not 0 < len(rates) <= MOST_SWEEP_VALUES:
        raise InputError(
            f"give from 1 to {MOST_SWEEP_VALUES:,} harvest rates, each from 0 to 1"
        )
    return simulated_yields(
        chosen.stock, rates, replicates, chosen.seed, backend, thread_count(threads)
    )
