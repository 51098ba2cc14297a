"""A conditioned age- and sex-structured stock, sampled afresh or saved in its trial."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import AccuracyWarning, InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Environment, Floats
from pyawmp.models.awmp.age_sex.conditioning import (
    PosteriorSample,
    is_possible,
    sample_posterior,
)
from pyawmp.models.awmp.age_sex.life_history import life_of
from pyawmp.models.awmp.age_sex.past_fit import project_past, sizes_through
from pyawmp.models.awmp.age_sex.spec import (
    AgeSexStock,
    Conditioning,
    ParameterDraws,
    SavedPosterior,
)
from pyawmp.models.awmp.age_sex.stocks import AgeSexStocks
from pyawmp.models.awmp.model import AwmpModel
from pyawmp.models.awmp.past import Past
from pyawmp.models.parts.arrays import selected
from pyawmp.running import notify
from pyawmp.settings import as_plain

_SMALL_SAMPLE = 100  # an effective size below this is warned of
_FINGERPRINT_DECIMALS = 9
_FINGERPRINT_LENGTH = 16


@dataclass(frozen=True)
class AgeSexPosterior:
    stock: AgeSexStock
    past: Past
    draws: ParameterDraws
    effective_sample_size: float

    @classmethod
    def of(
        cls,
        stock: AgeSexStock,
        past: Past,
        conditioning: Conditioning,
        backend: Backend,
    ) -> "AgeSexPosterior":
        if conditioning.posterior:
            sample = _saved_sample(stock, past, conditioning.posterior)
        else:
            sample = sample_posterior(stock, past, conditioning, backend)
        if sample.effective_size < _SMALL_SAMPLE:
            notify(
                "the conditioning has an effective sample size of only "
                f"{sample.effective_size:.0f}; raise conditioning.draws, or check that "
                "the priors suit the data",
                AccuracyWarning,
            )
        return cls(stock, past, sample.draws, sample.effective_size)

    @property
    def facts(self) -> dict[str, Any]:
        return {"effective_sample_size": self.effective_sample_size}

    def saved_in(self, conditioning: Conditioning) -> Conditioning:
        rows = np.transpose(self.draws).tolist()
        saved = SavedPosterior(
            fingerprint=_fingerprint(self.stock, self.past),
            effective_sample_size=self.effective_sample_size,
            columns=ParameterDraws._fields,
            draws=tuple(tuple(row) for row in rows),
        )
        return replace(conditioning, posterior=saved)

    def past_sizes(self, core: Kernels) -> Floats:
        """1+ animals by draw, at the start of each year to the first of management."""
        life = life_of(self.draws)
        depletion = self.draws.start_depletion
        run = project_past(core, self.stock, self.past, life, depletion)
        return sizes_through(self.draws, run.years)

    def stocks(
        self, model: AwmpModel, picks: Floats, environment: Environment, core: Kernels
    ) -> AgeSexStocks:
        rows = (picks * self.draws.size).astype(int)
        draws = selected(self.draws, rows)
        return AgeSexStocks(self.stock, draws, model, environment, core)


def _fingerprint(stock: AgeSexStock, past: Past) -> str:
    """A digest of all that the draws depend on. Saved trials hold it as it is."""
    by_year = np.round([past.biases, *past.drivers], _FINGERPRINT_DECIMALS)
    parts = [as_plain(stock), as_plain(past.data), past.years.stop, by_year.tolist()]
    text = json.dumps(parts, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_FINGERPRINT_LENGTH]


def _saved_sample(
    stock: AgeSexStock, past: Past, saved: SavedPosterior
) -> PosteriorSample:
    if saved.fingerprint != _fingerprint(stock, past):
        raise InputError(
            "conditioning.posterior was drawn for another stock, data or past "
            "conditions; run `awmp condition` again"
        )
    draws = ParameterDraws._make(np.array(saved.draws).T)
    tests = is_possible(stock, draws)
    tests["start above K"] = (draws.start_depletion > 0) & (draws.start_depletion <= 1)
    for cause, passes in tests.items():
        if not passes.all():
            raise InputError(
                f"conditioning.posterior: some draws {cause}; the first is row "
                f"{passes.argmin() + 1}"
            )
    return PosteriorSample(draws, saved.effective_sample_size)
