"""An age-sex stock with no unknowns: as a trial, and worked out from its definition."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

import pyawmp

START_YEAR, REFERENCE_YEAR, FIRST_YEAR = 1980, 1995, 2000
FEMALE = 1


@dataclass
class KnownStock:
    """It is at K in 1980. The mappings are by year, and `catches` are by sex."""

    capacity: float = 10_000.0
    msyr: float = 0.03
    msyl: float = 0.6
    survival: float = 0.97
    calving_interval: float = 2.0
    first_birth: int = 6
    recruitment_age: int = 1
    catches: dict = field(default_factory=dict)
    mortality: dict = field(default_factory=dict)
    capacity_factor: dict = field(default_factory=dict)
    killed: dict = field(default_factory=dict)

    def mature_per_yearling(self, rate):
        survival = self.survival * (1 - rate)
        return survival ** (self.first_birth - 1) / (1 - survival)

    def resilience_and_exponent(self):
        """Those at which the equilibrium yield peaks at MSYR and MSYL."""

        def extra_births(rate):
            return self.mature_per_yearling(0) / self.mature_per_yearling(rate) - 1

        def resilience(exponent):
            return extra_births(self.msyr) / (1 - self.msyl**exponent)

        def catch(rate, exponent):
            crowding = 1 - extra_births(rate) / resilience(exponent)
            return rate * crowding ** (1 / exponent)

        def slope(exponent):
            return catch(self.msyr + 1e-7, exponent) - catch(self.msyr - 1e-7, exponent)

        exponent = brentq(slope, 0.1, 15)
        return resilience(exponent), exponent

    def sizes(self, last_year):
        """1+ animals and mature females, at the start of each year from 1980."""
        resilience, exponent = self.resilience_and_exponent()
        birth_rate = 1 / (self.calving_interval * (1 + resilience))
        calf_survival = 2 / (birth_rate * self.mature_per_yearling(0))
        numbers = np.empty((16, 2))
        yearlings = self.capacity * (1 - self.survival) / 2
        numbers[0] = yearlings / calf_survival
        numbers[1:] = yearlings * self.survival ** np.arange(15)[:, None]
        numbers[-1] /= 1 - self.survival
        one_plus = [numbers[1:].sum()]
        mature = [numbers[self.first_birth :, FEMALE].sum()]
        for year in range(START_YEAR, last_year):
            recruits = numbers[self.recruitment_age :]
            recruits *= 1 - np.array(self.catches.get(year, 0)) / recruits.sum(axis=0)
            survival = np.array([calf_survival] + 15 * [self.survival])
            survivors = numbers * survival[:, None] ** self.mortality.get(year, 1)
            numbers[1:] = survivors[:-1]
            numbers[-1] += survivors[-1]
            capacity = self.capacity * self.capacity_factor.get(year + 1, 1)
            room = 1 - (numbers[1:].sum() / capacity) ** exponent
            mothers = numbers[self.first_birth :, FEMALE].sum()
            numbers[0] = mothers * birth_rate * max(1 + resilience * room, 0) / 2
            numbers *= 1 - self.killed.get(year + 1, 0)
            one_plus.append(numbers[1:].sum())
            mature.append(numbers[self.first_birth :, FEMALE].sum())
        return np.array(one_plus), np.array(mature)

    def trial(self, **changes):
        """With its vital rates and its size in 1995, managed from 2000."""
        size = float(self.sizes(REFERENCE_YEAR)[0][-1])
        stock = {
            "start_year": START_YEAR,
            "start": "equilibrium",
            "capacity": None,
            "msyr": self.msyr,
            "msyl": self.msyl,
            "adult_survival": self.survival,
            "shortest_calving_interval": self.calving_interval,
            "age_at_first_birth": self.first_birth,
            "recruitment_age": self.recruitment_age,
            "reference_year": REFERENCE_YEAR,
            "reference_size": size,
            "added_cv": 0.0,
        }
        settings = {
            "years": 30,
            "replicates": 2,
            "stock": stock,
            "data": {"catches": [], "surveys": [[REFERENCE_YEAR, size, 0.2]]},
            "hunt": {"first_year": FIRST_YEAR, "need": 100},
            "conditioning": {"draws": 120, "resamples": 10},
        }
        for name, change in changes.items():
            is_table = isinstance(change, dict)
            settings[name] = settings.get(name, {}) | change if is_table else change
        return pyawmp.trial("GE01", **settings)
