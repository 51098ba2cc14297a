"""The settings of conditioning, the draws that it saves, and a deck's own parts."""

from typing import Annotated, Any, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_PRIOR_DRAWS, MOST_REPLICATES, MOST_RESAMPLES
from pyawmp.settings import Animals, Settings

Program = Literal["gray", "greenland"]

_Seed = Annotated[int, Meta(ge=1, le=2**31 - 1)]
_SeedRow = tuple[_Seed, _Seed, _Seed, _Seed, _Seed]
_Finite = Annotated[float, Meta(ge=-1e300, le=1e300)]


class Diagnostics(Settings, frozen=True, kw_only=True):
    """How the sampler fared.

    Attributes
    ----------
    possible_draws : int [draws]
        Those from the priors that give a living stock with the reference size.
    log_evidence : float [no unit]
        The logarithm of the likelihood's mean over the priors, less its terms in 2 pi.
    particles : int [draws]
        Those that were moved. There are none if weighting alone was enough.
    powers : tuple [no unit]
        The likelihood's power at each stage of moves.
    acceptance_rates : tuple [share]
        The moves that were accepted at each stage.
    """

    possible_draws: int
    log_evidence: float
    particles: int = 0
    powers: tuple[float, ...] = ()
    acceptance_rates: tuple[float, ...] = ()


class SavedPosterior(Settings, frozen=True, kw_only=True):
    """Draws that `awmp condition` or `awmp legacy convert` has written into a trial.

    Attributes
    ----------
    fingerprint : str
        A digest of all that the draws depend on.
    effective_sample_size : float [draws]
        That of the weights; or of the particles, for the worst parameter and allowing
        for shared ancestry.
    diagnostics : Diagnostics, optional
        How the sampler fared.
    in_order : bool
        Whether replicate n takes row n, as in a deck. Otherwise each picks at random.
    columns : tuple
        The names of the parameters. A deck's draws may also give `juvenile_survival`, a
        `survey_scale` and a `chance_seed`.
    draws : tuple [as each parameter]
        A row for each draw, with a value for each of the `columns`.
    """

    fingerprint: str
    effective_sample_size: Annotated[float, Meta(ge=0, le=MOST_PRIOR_DRAWS)]
    diagnostics: Diagnostics | None = None
    in_order: bool = False
    columns: tuple[str, ...]
    draws: Annotated[
        tuple[tuple[_Finite, ...], ...], Meta(min_length=1, max_length=MOST_RESAMPLES)
    ]

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.draws):
            raise ValueError(
                f"columns, and each row of draws, must hold {', '.join(self.columns)}"
            )


class Conditioning(Settings, frozen=True, kw_only=True):
    """How a stock's posterior is sampled.

    Attributes
    ----------
    draws : int [draws]
        The sets of parameters that are first drawn from the priors and weighted.
    resamples : int [draws]
        How many sets are kept, for replicates to pick from.
    seed : int [no unit]
        The conditioning's own seed, so that trials with the same past share their
        draws.
    posterior : SavedPosterior, optional
        Draws that `awmp condition` or `awmp legacy convert` has saved. If there are
        any, nothing is drawn.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("GE01", conditioning={"draws": 5000}).conditioning.draws
    5000
    """

    draws: Annotated[int, Meta(ge=1, le=MOST_PRIOR_DRAWS)] = 100_000
    resamples: Annotated[int, Meta(ge=1, le=MOST_RESAMPLES)] = 1000
    seed: Annotated[int, Meta(ge=0)] = 1
    posterior: SavedPosterior | None = None


class ControlProgram(Settings, frozen=True, kw_only=True):
    """The IWC's program that a trial follows. `legacy` numerics keep its slips.

    Attributes
    ----------
    name : str
        The program whose slips `legacy` numerics keep.
    seeds : tuple, optional [no unit]
        Five for each replicate. They start that program's random streams, in place of
        those that the trial's `seed` starts.
    misread_catches : tuple [animals]
        The catches that the gray whale program gives AKF, for its first years.
    """

    name: Program
    seeds: (
        Annotated[tuple[_SeedRow, ...], Meta(min_length=1, max_length=MOST_REPLICATES)]
        | None
    ) = None
    misread_catches: Annotated[tuple[Animals, ...], Meta(max_length=80)] = ()


# What a deck holds that has no effect on the trial, so that it can be written back.
DeckParts = dict[str, dict[str, Any]]
