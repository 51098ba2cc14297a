"""What MANRES works out about the stock from the heading of RESTEST."""

import math
from functools import cache
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Component, Floats
from pyawmp.legacy.mantst.layout import COMPONENT_NAMES, CURVES, FORMS
from pyawmp.legacy.mantst.msy_line import msy_figures, nominal_figures
from pyawmp.legacy.mantst.output_reader import Output
from pyawmp.models.rmp.conventions import CONVENTIONS
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.life_history import COMPONENTS, LifeHistory
from pyawmp.models.rmp.spec import AgeStructuredStock, DelayDifferenceStock, RmpStock
from pyawmp.settings import validate

_LEAST_SURVIVAL = 0.5  # the heading does not say whether it gives survival or mortality
_COMPONENT_LABELS = {
    "msyr_component": "MSYR component",
    "msyl_component": "MSYL component",
    "density_component": "Density-dependent component",
}


class PrintedStock:
    def __init__(self, output: Output) -> None:
        self._output = output
        self.model = self._whole("Option defining population model")
        self.msyl = output.numbers("MSYL  ")[0]
        self.msyr = output.numbers("Initial MSY rate")[0]
        self.depletion = output.numbers("Initial depletion")[0]
        is_random = self._whole("Random parameters") == 1
        is_listed = self._whole("Depletion values") == 1
        self.varies = is_random or is_listed  # between replicates
        self.has_ages = self.model >= len(CURVES)
        self.on_mortality = (
            self.has_ages and self._whole("Density-Dependence Type", 0) == 1
        )
        self.capacity_varies = output.numbers("K ")[0] != 0
        self.msyr_trends = bool(output.lines("MSYR changes"))
        self.msyr_steps = self._whole("MSYR step length") != 0
        self.epidemics = output.numbers("Frequency of epidemics")[0] > 0
        # The heading gives these in general, for births, and for mortality.
        occurrence = 2 if self.on_mortality else 0
        self.exponent = output.numbers("Density dependent exponent", occurrence)[0]
        self.resilience = output.numbers("Resilience parameter", occurrence)[0]

    def _whole(self, label: str, default: int | None = None) -> int:
        if default is not None and not self._output.lines(label):
            return default
        number = self._output.numbers(label)[0]
        if not abs(number) < 1e9:
            raise InputError(f"{self._output.source}: {label!r} is not a whole number")
        return int(number)

    def sees_epidemics(self, numerics: Numerics) -> bool:
        """MANRES 9 reads their chance from blank columns, so it never sees any."""
        return self.epidemics and numerics != "legacy"

    def aav_catch(self, catches: Floats) -> Floats:
        """What the changes in catch are divided by."""
        return np.asarray(catches[:, :-1].sum())

    def capacities(self) -> tuple[Floats, Floats]:
        """Each replicate's pristine mature and 1+ numbers."""
        mature = self._output.numbers("Carrying capacity (mature)")[0]
        one_plus = self._output.numbers("Carrying capacity (1+)")[0]
        rows = self._output.replicate_numbers("New Parameters")
        each = np.array([row[3] if len(row) > 3 else math.nan for row in rows])
        each = mature * each / each[0] if each[0] > 0 else np.full(len(rows), mature)
        if not (mature > 0 and one_plus > 0 and (each > 0).all()):
            raise InputError(
                f"{self._output.source}: a carrying capacity is missing or not positive"
            )
        return each, each * one_plus / mature

    def stock(self, as_manres_reads: bool) -> RmpStock | None:
        """None if the heading does not describe it."""
        output = self._output
        settings: dict[str, Any] = {
            "msyr": self.msyr,
            "msyl": self.msyl,
            "depletion": 0.5,
        }
        if not self.has_ages:
            settings["curve"] = CURVES[max(self.model, 0)]
            settings["mortality"] = output.numbers("Mortality rate")[0]
            return validate(settings, DelayDifferenceStock, output.source)
        try:
            settings |= self._life_history(as_manres_reads)
        except (ValueError, IndexError):
            raise InputError(
                f"{output.source}: the heading's life history cannot be read"
            ) from None
        if not settings["mortality"]["old"] < _LEAST_SURVIVAL:
            return None
        return validate(settings, AgeStructuredStock, output.source)

    def _life_history(self, as_manres_reads: bool) -> dict[str, Any]:
        """MANRES overlooks the last immature age."""
        output = self._output
        young, old, *_ = output.numbers("Mortality parameters")
        age, spread, *immature = output.numbers("Maturity parameters")
        last_immature_age = int(immature[0]) if immature and not as_manres_reads else 0
        recruitment = output.numbers("Recruitment parameters")
        components = {
            setting: COMPONENT_NAMES[self._whole(label)]
            for setting, label in _COMPONENT_LABELS.items()
        }
        return {
            **components,
            "form": FORMS[self.model - len(CURVES)],
            "maturity": {"age": age, "spread": spread},
            "last_immature_age": last_immature_age,
            "recruitment": dict(zip(("age", "spread"), recruitment, strict=False)),
            "mortality": {"kind": "linear", "young": young, "old": old},
            "plus_group_age": self._whole("Maximum age class"),
            "density_acts_on": "mortality" if self.on_mortality else "births",
        }

    def msy_line(self) -> Floats:
        """Each replicate's nine figures, worked out afresh where they are unset."""
        rows = self._output.replicate_numbers("MSYL Outputs")
        if all(
            len(row) == 9 and row[0] > 0 and row[4] > 0 and row[8] > 0 for row in rows
        ):
            return np.array(rows)
        figures = nominal_figures(self.msyr, self.msyl)
        stock = self.stock(as_manres_reads=False)
        if stock:
            figures = msy_figures(
                stock, self.msyr, self.resilience, self.exponent, "converged"
            )
        return np.tile(figures, (len(rows), 1))

    def sustainable_yield(
        self, depletion: Floats, mature_msyl: Floats, numerics: Numerics
    ) -> Floats | None:
        """Yield over mature K at each depletion, or at MSYL above it, if defined."""
        if self.capacity_varies or self.msyr_trends or self.varies:
            return None
        if numerics == "legacy" and not self.on_mortality:
            return self._manres_yield(np.minimum(depletion, mature_msyl[:, None]))
        stock = self.stock(as_manres_reads=False)
        if stock is None or self.epidemics or self.msyr_steps or not self.msyr > 0:
            return None
        levels, catches = dynamics_of(stock, "converged").yield_curve(
            self.msyr, self.resilience, self.exponent
        )
        return np.asarray(np.interp(depletion, levels, np.maximum.accumulate(catches)))

    def _manres_yield(self, depletion: Floats) -> Floats | None:
        stock = self.stock(as_manres_reads=True)
        if isinstance(stock, DelayDifferenceStock):
            return self._manres_lumped_yield(stock, depletion)
        if stock is None or not self.resilience * self.exponent > 0:
            return None
        life = LifeHistory(stock)
        density = (
            Component.MATURE if self.model == 3 else COMPONENTS[stock.density_component]
        )

        def balance(escape: float) -> tuple[float, float]:
            """Mature numbers and yield, both over the K of the density component."""
            sizes = life.per_calf(1 - escape, Component.EXPLOITABLE)
            if self.model == 3:
                sizes = sizes._replace(mature=sizes.exploitable)
            power = 1 - (life.unfished.mature / sizes.mature - 1) / self.resilience
            calves = (
                power ** (1 / self.exponent) / sizes[density] if power > 0 else -1.0
            )
            return calves * sizes.mature, (1 - escape) * calves * sizes.exploitable

        @cache
        def yield_at(level: float) -> float:
            escape = CONVENTIONS["legacy"].settle(
                lambda each: balance(each)[0] - level, 0.8, 1.0, 1e-4
            )
            return 0.0 if escape is None else balance(escape)[1]

        return np.asarray(np.vectorize(yield_at)(_to_thousandths(depletion)))

    def _manres_lumped_yield(
        self, stock: DelayDifferenceStock, depletion: Floats
    ) -> Floats | None:
        """MANRES takes the lag for an MSYR step, so only a lag of 0 gets a figure."""
        if self._whole("Time lag in recruitment"):
            return None
        if stock.curve == "tent":
            return self.msyr * _to_thousandths(depletion)
        # It reads mortality from blank columns, and without deaths there is no yield.
        return np.zeros_like(depletion)


def _to_thousandths(depletion: Floats) -> Floats:
    return np.floor(depletion * 1000 + 0.5) / 1000
