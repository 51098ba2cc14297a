"""The true age- and sex-structured stocks of a batch of replicates."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Environment, Floats, SexedProjection
from pyawmp.models.awmp.age_sex.life_history import (
    birth_spread,
    life_of,
    pristine_mature,
)
from pyawmp.models.awmp.age_sex.past_fit import project_past
from pyawmp.models.awmp.age_sex.spec import AgeSexStock, ParameterDraws
from pyawmp.models.awmp.model import AwmpModel
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.constants import EVEN_SEXES
from pyawmp.models.parts.sightings import referenced_design


class AgeSexStocks:
    """Each has its own draw from the posterior. Sizes are by replicate and year."""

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
        variation = model.conditions.birth_variation
        if variation:
            births = environment.births * birth_spread(self._life, variation)[:, None]
            self._environment = environment._replace(births=births)

        self.pristine_sizes = draws.capacity[:, None]
        self.surveyed_capacity = draws.capacity
        self.design = referenced_design(
            cv=model.surveys.cv,
            added_cv=draws.added_cv,
            depletion=draws.reference_depletion,
            degrees_of_freedom=model.surveys.degrees_of_freedom,
        )

        past = project_past(core, stock, model.past, self._life, draws.start_depletion)
        self._first_numbers = past.numbers
        self._numbers = past.numbers.copy(order="F")
        shape = (draws.size, len(model.years) + 1)
        self._one_plus = np.empty(shape)
        self._one_plus[:, 0] = past.years.one_plus[:, -1]
        self._mature_females = np.empty(shape)
        self._mature_females[:, 0] = past.years.mature[:, -1]

    def _project(
        self, numbers: Floats, catches: Floats, male_share: float, steps: slice
    ) -> SexedProjection:
        """`catches` are by replicate and year. `numbers` are advanced in place."""
        environment = selected(self._environment, np.s_[:, steps])
        by_sex = catches[:, :, None] * np.array([male_share, 1 - male_share])
        return self._core.project_sexes(
            self._life, self._stock.recruitment_age, numbers, by_sex, environment
        )

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        step = year - self._model.years.start
        male_share = EVEN_SEXES if male_share is None else male_share
        projection = self._project(
            self._numbers, sought, male_share, slice(step, step + 1)
        )
        self._one_plus[:, step + 1] = projection.one_plus[:, 0]
        self._mature_females[:, step + 1] = projection.mature[:, 0]
        return projection.catches

    def surveyed(self, year: int) -> Floats:
        return self._one_plus[:, year - self._model.years.start, None]

    def trajectories(self) -> dict[str, Floats | None]:
        draws = self._draws
        unexploited_one_plus, unexploited_mature = self._without_hunt()
        pristine_females = pristine_mature(self._life)
        # At MSY the harvest thins each age before maturity, and so the mature share.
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
