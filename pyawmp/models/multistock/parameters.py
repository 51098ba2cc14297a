"""The values that may differ by replicate, as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats, MultiStockLife, MultiStockTraits
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.life import per_calf, selection_of
from pyawmp.models.multistock.stock_settings import Draw, MultiStock
from pyawmp.models.parts.constants import SEX_COUNT

_GREATEST_DISPERSAL = 0.99  # of a stock in a year, to any one other


class Parameters(NamedTuple):
    """Each is by replicate."""

    capacity: Floats  # K in mature females, by stock; NaN while it is to be fitted
    start_depletion: Floats  # of 1+ animals, by stock
    dispersal_rates: Floats  # by pair of stocks
    mixing: Floats  # first and later, by stock and ground
    selection: Floats  # first and later, by sex and age

    @classmethod
    def of(cls, stock: MultiStock, draws: Sequence[Draw]) -> "Parameters":
        rows = [_row(stock, draw) for draw in draws]
        return cls._make(
            np.array(each, dtype=float) for each in zip(*rows, strict=True)
        )

    def pristine_one_plus(self, life: MultiStockLife) -> Floats:
        """By replicate and stock."""
        calves = SEX_COUNT * life.birth_rate * self.capacity
        return np.asarray(calves * per_calf(life.survival)[1:].sum())

    def traits(
        self, stock: MultiStock, life: MultiStockLife, conventions: Conventions
    ) -> MultiStockTraits:
        pristine = self.pristine_one_plus(life)
        # Our capacity is always in mature females. The kernel's is in the animals whose
        # density acts on births.
        density_capacity = self.capacity if life.density_is_mature else pristine
        return MultiStockTraits(
            capacity=density_capacity,
            dispersal=self._dispersal(stock, pristine, conventions),
            mixing=self.mixing,
            selection=self.selection,
        )

    def _dispersal(
        self, stock: MultiStock, pristine: Floats, conventions: Conventions
    ) -> Floats:
        """By replicate, origin and destination. At K, each flow balances its return."""
        names = list(stock.stocks)
        shares = np.zeros((len(pristine), len(names), len(names)))
        most = _GREATEST_DISPERSAL * pristine
        for rates, pair in zip(self.dispersal_rates.T, stock.dispersal, strict=True):
            first, second = map(names.index, pair.between)
            mean_size = (pristine[:, first] + pristine[:, second]) / 2
            going = np.minimum(rates * mean_size, most[:, first])
            returning = np.minimum(going, most[:, second])
            if not conventions.caps_return_flow_alone:
                going = returning
            shares[:, first, second] = going / pristine[:, first]
            shares[:, second, first] = returning / pristine[:, second]
        return shares


def _row(stock: MultiStock, draw: Draw) -> tuple[object, ...]:
    stocks = stock.stocks.items()
    factors = stock.factors | draw.factors
    grounds = stock.ground_names
    mixing = np.zeros((2, len(stocks), len(grounds)))
    for place, own in enumerate(stock.stocks.values()):
        for which, given in enumerate(own.mixings):
            weights = given.scaled(factors)
            mixing[which, place] = [weights.get(name, 0.0) for name in grounds]
    first, later = draw.selections(stock)
    usual_rates = [pair.rate for pair in stock.dispersal]
    return (
        [draw.capacity.get(name, own.capacity or np.nan) for name, own in stocks],
        [draw.start_depletion.get(name, own.start_depletion) for name, own in stocks],
        usual_rates if draw.dispersal is None else draw.dispersal,
        mixing / mixing.sum(axis=2, keepdims=True),
        [selection_of(first, stock), selection_of(later, stock)],
    )
