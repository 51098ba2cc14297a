"""A conditioned age- and sex-structured stock, and a batch of its replicates."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import AccuracyWarning, InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Environment, Floats, SexedProjection
from pyawmp.models.awmp.age_sex import conditioning as sir
from pyawmp.models.awmp.age_sex.life_history import (
    birth_spread,
    life_of,
    pristine_mature,
)
from pyawmp.models.awmp.age_sex.spec import (
    AgeSexStock,
    Conditioning,
    Draws,
    SavedPosterior,
)
from pyawmp.models.awmp.model import AwmpModel
from pyawmp.models.awmp.past import Past
from pyawmp.models.sightings import referenced_design

_SMALL_SAMPLE = 100


@dataclass(frozen=True)
class Posterior:
    stock: AgeSexStock
    past: Past
    draws: Draws
    effective_sample_size: float

    @classmethod
    def of(
        cls,
        stock: AgeSexStock,
        past: Past,
        conditioning: Conditioning,
        backend: Backend,
    ) -> "Posterior":
        if saved := conditioning.posterior:
            posterior = cls(
                stock,
                past,
                _saved_draws(stock, past, saved),
                saved.effective_sample_size,
            )
        else:
            posterior = cls(
                stock, past, *sir.sample_posterior(stock, past, conditioning, backend)
            )
        if posterior.effective_sample_size < _SMALL_SAMPLE:
            warnings.warn(
                f"the conditioning has an effective sample size of only {posterior.effective_sample_size:.0f}; "
                "raise conditioning.draws, or check that the priors suit the data",
                AccuracyWarning,
                stacklevel=2,
            )
        return posterior

    @property
    def facts(self) -> dict[str, Any]:
        return {"effective_sample_size": self.effective_sample_size}

    def saved_in(self, conditioning: Conditioning) -> Conditioning:
        saved = SavedPosterior(
            fingerprint=sir.fingerprint(self.stock, self.past),
            effective_sample_size=self.effective_sample_size,
            columns=Draws._fields,
            draws=tuple(map(tuple, np.transpose(self.draws).tolist())),
        )
        return replace(conditioning, posterior=saved)

    def past_sizes(self, core: Kernels) -> Floats:
        """1+ animals by draw, at the start of each year up to the first of management."""
        later = sir.project_past(
            core, self.stock, self.past, life_of(self.draws), self.draws.start_depletion
        )[1]
        return np.column_stack(
            [self.draws.start_depletion * self.draws.capacity, later.one_plus]
        )

    def stocks(
        self, model: AwmpModel, picks: Floats, environment: Environment, core: Kernels
    ) -> "AgeSexStocks":
        draws = self.draws.rows((picks * len(self.draws.msyr)).astype(int))
        return AgeSexStocks(self.stock, draws, model, environment, core)


def _saved_draws(stock: AgeSexStock, past: Past, saved: SavedPosterior) -> Draws:
    if saved.fingerprint != sir.fingerprint(stock, past):
        raise InputError(
            "conditioning.posterior was drawn for another stock, data or past conditions; run `awmp condition` again"
        )
    draws = Draws(*np.array(saved.draws).T)
    tests = {
        **sir.is_possible(stock, draws),
        "start above K": (draws.start_depletion > 0) & (draws.start_depletion <= 1),
    }
    for cause, passed in tests.items():
        if not passed.all():
            raise InputError(
                f"conditioning.posterior: some draws {cause}; the first is row {passed.argmin() + 1}"
            )
    return draws


class AgeSexStocks:
    def __init__(
        self,
        stock: AgeSexStock,
        draws: Draws,
        model: AwmpModel,
        environment: Environment,
        core: Kernels,
    ) -> None:
        self._stock, self._draws, self._core, self._life = (
            stock,
            draws,
            core,
            life_of(draws),
        )
        if variation := model.conditions.birth_variation:
            environment = environment._replace(
                births=environment.births * birth_spread(self._life, variation)[:, None]
            )
        self._environment = environment
        self._sex_ratio = np.array([model.hunt.male_share, 1 - model.hunt.male_share])
        self.pristine_size = self.surveyed_capacity = draws.capacity
        depletion, surveys = draws.reference_size / draws.capacity, model.surveys
        self.design = referenced_design(
            surveys.cv, draws.added_cv, depletion, surveys.degrees_of_freedom
        )

        self._start, past = sir.project_past(
            core, stock, model.past, self._life, draws.start_depletion
        )
        self._numbers = self._start.copy(order="F")
        # 1+ animals and mature females.
        self._sizes = np.empty((2, len(draws.msyr), len(model.years) + 1))
        self._sizes[:, :, 0] = past.one_plus[:, -1], past.mature[:, -1]

    def _project(
        self, numbers: Floats, catches: Floats, steps: slice
    ) -> SexedProjection:
        environment = Environment(*(driver[:, steps] for driver in self._environment))
        by_sex = catches[:, :, None] * self._sex_ratio
        return self._core.project_sexes(
            self._life, self._stock.recruitment_age, numbers, by_sex, environment
        )

    def advance(self, step: int, catches: Floats) -> Floats:
        taken, *sizes = self._project(
            self._numbers, catches[:, None], slice(step, step + 1)
        )
        self._sizes[:, :, step + 1 : step + 2] = sizes
        return taken[:, 0]

    def surveyed(self, step: int) -> Floats:
        return self._sizes[0, :, step]

    def sizes(self, other_catches: Floats) -> dict[str, Floats]:
        draws, unexploited = self._draws, self._sizes.copy()
        catches = np.tile(other_catches, (len(draws.msyr), 1))
        unexploited[:, :, 1:] = self._project(
            self._start.copy(order="F"), catches, slice(None)
        )[1:]
        mature_at_msyl = draws.msyl * (1 - draws.msyr) ** (draws.age_at_first_birth - 1)
        return {
            "one_plus": self._sizes[0],
            "mature": self._sizes[1],
            "pristine_one_plus": draws.capacity,
            "pristine_mature": pristine_mature(self._life),
            "unexploited_one_plus": unexploited[0],
            "unexploited_mature": unexploited[1],
            "msyl_one_plus": draws.msyl * draws.capacity,
            "msyl_mature": mature_at_msyl * pristine_mature(self._life),
        }
