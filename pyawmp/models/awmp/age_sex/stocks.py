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
    ParameterDraws,
    SavedPosterior,
)
from pyawmp.models.awmp.model import AwmpModel
from pyawmp.models.awmp.past import Past
from pyawmp.models.parts.sightings import referenced_design

_SMALL_SAMPLE = 100
_EVEN_SEXES = 0.5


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
            columns=ParameterDraws._fields,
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


def _saved_draws(
    stock: AgeSexStock, past: Past, saved: SavedPosterior
) -> ParameterDraws:
    if saved.fingerprint != sir.fingerprint(stock, past):
        raise InputError(
            "conditioning.posterior was drawn for another stock, data or past conditions; run `awmp condition` again"
        )
    draws = ParameterDraws(*np.array(saved.draws).T)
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
    """The true stocks of a batch, each with its own draw from the posterior."""

    names = ()

    def __init__(
        self,
        stock: AgeSexStock,
        draws: ParameterDraws,
        model: AwmpModel,
        environment: Environment,
        core: Kernels,
    ) -> None:
        self._stock = stock
        self._draws = draws
        self._model = model
        self._core = core
        self._life = life_of(draws)
        self._environment = environment
        if variation := model.conditions.birth_variation:
            births = environment.births * birth_spread(self._life, variation)[:, None]
            self._environment = environment._replace(births=births)

        self.pristine_sizes = draws.capacity[:, None]
        self.surveyed_capacity = draws.capacity
        self.design = referenced_design(
            model.surveys.cv,
            draws.added_cv,
            draws.reference_size / draws.capacity,
            model.surveys.degrees_of_freedom,
        )

        self._first_numbers, past = sir.project_past(
            core, stock, model.past, self._life, draws.start_depletion
        )
        self._numbers = self._first_numbers.copy(order="F")
        shape = (len(draws.msyr), len(model.years) + 1)
        self._one_plus = np.empty(shape)
        self._one_plus[:, 0] = past.one_plus[:, -1]
        self._mature_females = np.empty(shape)
        self._mature_females[:, 0] = past.mature[:, -1]

    def _project(
        self, numbers: Floats, catches: Floats, male_share: float, steps: slice
    ) -> SexedProjection:
        """`catches` are by replicate and year. `numbers` are advanced in place."""
        environment = Environment(*(driver[:, steps] for driver in self._environment))
        by_sex = catches[:, :, None] * np.array([male_share, 1 - male_share])
        return self._core.project_sexes(
            self._life, self._stock.recruitment_age, numbers, by_sex, environment
        )

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        step = year - self._model.years.start
        male_share = _EVEN_SEXES if male_share is None else male_share
        taken, one_plus, mature_females = self._project(
            self._numbers, sought, male_share, slice(step, step + 1)
        )
        self._one_plus[:, step + 1] = one_plus[:, 0]
        self._mature_females[:, step + 1] = mature_females[:, 0]
        return taken

    def surveyed(self, year: int) -> Floats:
        return self._one_plus[:, year - self._model.years.start, None]

    def trajectories(self) -> dict[str, Floats | None]:
        draws = self._draws
        unexploited_one_plus, unexploited_mature = self._without_hunt()
        pristine_females = pristine_mature(self._life)
        spared_to_maturity = (1 - draws.msyr) ** (draws.age_at_first_birth - 1)
        return {
            "one_plus": self._one_plus,
            "mature": self._mature_females,
            "pristine_one_plus": draws.capacity,
            "pristine_mature": pristine_females,
            "unexploited_one_plus": unexploited_one_plus,
            "unexploited_mature": unexploited_mature,
            "msyl_one_plus": draws.msyl * draws.capacity,
            "msyl_mature": draws.msyl * spared_to_maturity * pristine_females,
        }

    def _without_hunt(self) -> tuple[Floats, Floats]:
        """1+ animals and mature females, if only the others had caught any."""
        catches = np.tile(self._model.other_catches, (len(self._one_plus), 1))
        numbers = self._first_numbers.copy(order="F")
        projection = self._project(
            numbers, catches, self._model.hunt.male_share, slice(None)
        )
        one_plus = np.column_stack([self._one_plus[:, 0], projection.one_plus])
        mature = np.column_stack([self._mature_females[:, 0], projection.mature])
        return one_plus, mature
