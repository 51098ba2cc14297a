"""Future incidental catches, which follow the animals where they are caught."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial

_TRACE = 0.001  # animals; the gray whale program adds it to a stock, to share a catch


class DiedOutError(InputError):
    """No animal was left to set the rate of bycatch. `stock` is that one's place."""

    stock: int
    cause: str


class FutureBycatch:
    """A place is each stock's own area, or a ground that they share.

    `past_sizes` are 1+ animals by replicate, year from the stocks' start, and stock.
    """

    def __init__(
        self, trial: AgeSexTrial, past_sizes: Floats, conventions: Conventions
    ) -> None:
        replicates, _, stocks = past_sizes.shape
        self._conventions = conventions
        # The share of each stock that is there, by place and stock.
        self._presence = np.identity(stocks)
        # Deaths for each animal that is there, by replicate and place.
        self._rates_by_place = np.zeros((replicates, stocks))
        bycatch = trial.bycatch
        if bycatch is None or not bycatch.continues:
            return

        stated = [bycatch.animals]
        if second := trial.second_stock:
            stated.append(second.bycatch)
            for ground in second.shared_grounds.values():
                stated.append(ground.bycatch)
                there = [second.presence_in(ground), 1.0]
                self._presence = np.vstack([self._presence, there])
        steps = np.array(bycatch.years) - trial.stock.start_year
        present = self._present(past_sizes[:, steps]).sum(axis=-1)
        rates = []
        for place, animals in enumerate(stated):
            yearly = np.full(len(steps), animals)
            if animals is None:
                data = trial.each_stock[place].data
                by_sex = data.catches_by_sex(bycatch.years, data.bycatch)
                yearly = conventions.rounded_data(by_sex).sum(axis=1)
            if yearly.any() and not present[..., place].any(axis=1).all():
                # A shared ground has all of the second stock, which is the last.
                raise _died_out(trial, min(place, stocks - 1), bycatch.years)
            rates.append(self._rate(yearly, present[..., place]))
        self._rates_by_place = np.column_stack(rates)

    def _rate(self, caught: Floats, present: Floats) -> Floats:
        rounded = self._conventions.rounded_data
        all_caught = all_present = np.zeros(len(present))
        for step, animals in enumerate(caught):
            all_caught = rounded(all_caught + animals)
            all_present = rounded(all_present + present[:, step])
        return rounded(all_caught / np.maximum(all_present, 1e-20))

    def _present(self, sizes: Floats) -> Floats:
        """From a last axis of stocks to two, of places and stocks."""
        return self._presence * sizes[..., None, :]

    @property
    def rates(self) -> Floats:
        """Deaths per 1+ animal, by replicate and stock."""
        return (self._rates_by_place[..., None] * self._presence).sum(axis=1)

    def catches(self, sizes: Floats) -> Floats:
        """Animals, by replicate and stock."""
        conventions = self._conventions
        if not (conventions.rounds_to_single and conventions.program == "gray"):
            return self.rates * sizes
        by_place = self._rates_by_place * self._present(sizes).sum(axis=2)
        present = self._present(conventions.rounded(sizes + _TRACE))
        shares = present / present.sum(axis=2, keepdims=True)
        return (by_place[..., None] * shares).sum(axis=1)


def _died_out(trial: AgeSexTrial, stock: int, years: range) -> DiedOutError:
    tables = trial.each_stock[stock]
    name = f"the {tables.area} stock" if trial.second_stock else "the stock"
    cause = (
        f"{name} has died out before {years[0]}-{years[-1]}, whose sizes set the "
        "future incidental catches"
    )
    error = DiedOutError(f"{cause}; its past catches or bycatch are too large for it")
    error.stock = stock
    error.cause = cause
    return error
