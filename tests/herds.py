"""An age-sex stock set up by the model's own parts, to be projected by hand."""

import numpy as np
from msgspec.structs import replace

import pyawmp
from pyawmp import kernels
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import vitals_of
from pyawmp.models.awmp.age_sex.biology.start import Start
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws, default_columns

USUAL = {
    "msyr": 0.025,
    "msyl": 0.6,
    "adult_survival": 0.98,
    "shortest_calving_interval": 2.0,
    "age_at_first_birth": 8,
    "capacity": 1000,
}


class Herd:
    """Keywords are settings of `stock`. Every replicate is alike."""

    def __init__(
        self, depletion=1.0, replicates=1, equilibrium_size=1000.0, **settings
    ):
        base = pyawmp.trial("GE01")
        self.stock = replace(base.stock, **USUAL | settings)
        trial = replace(base, stock=self.stock)
        columns = default_columns(trial, replicates)
        if self.stock.start == "equilibrium":
            columns["capacity"][:] = equilibrium_size
        draws = Draws.of_columns(columns, stocks=1)
        self.vitals = vitals_of(self.stock, draws, Conventions())
        self._life = self.vitals.life(self.stock, draws, Conventions())
        self._course = Course(trial, trial.past_years, Conventions())
        start = Start(self.stock, self.vitals)
        numbers = start.numbers(
            np.full((replicates, 1), depletion), draws.capacity, False
        )
        self.state = start.state(
            numbers, self._life.capacity, int(self.stock.density_lag)
        )

    @property
    def numbers(self):
        """By replicate, sex and age."""
        return self.state.numbers[:, 0]

    def project(self, backend, catches, birth_noise=0.0):
        """`catches` are by replicate, year and sex. They may last up to 73 years."""
        years = catches.shape[1]
        drivers = self._course._drivers.during(slice(years))
        noise = np.zeros(catches.shape[:2]) + birth_noise
        drivers = drivers._replace(
            catches=catches[:, :, None], birth_noise=noise[..., None]
        )
        parts = (self._course.structure(0), self._life, self.state, drivers)
        return kernels.load(backend).project_age_sex(*parts, years)
