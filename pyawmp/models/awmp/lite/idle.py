"""The settings that an AWMP-Lite trial leaves idle."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pyawmp.models.awmp.idle import idle_in_tables
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.trial import AwmpTrial
from pyawmp.models.parts.constants import EVEN_SEXES


def idle_in_lite(trial: AwmpTrial, stock: LiteStock) -> Iterator[str]:
    yield from idle_in_tables(trial)
    shares = {"data": trial.data.male_share, "hunt": trial.hunt.male_share}
    for table, share in shares.items():
        if share != EVEN_SEXES:
            yield f"{table}.male_share has no effect, because AWMP-Lite has no sexes"
    yield from _mixing(stock, trial.managed_years)


def _mixing(stock: LiteStock, managed: range) -> Iterator[str]:
    for name in ("exposure", "allocation"):
        starts = [era.from_year for era in getattr(stock, name)]
        for start, stop in pairwise([*starts, np.inf]):
            if stop <= stock.start_year or start >= managed.stop:
                yield (
                    f"stock.{name} from {start} has no effect, because it holds in "
                    f"none of the years {stock.start_year} to {managed[-1]}"
                )
    if stock.second_stock and stock.second_stock.surveyed:
        coverage = stock.coverage_in(np.arange(stock.start_year, managed.stop))
        if not coverage[:, 1].any():
            yield (
                "stock.second_stock.surveyed has no effect, because stock.exposure "
                "puts none of that stock in the survey's area and season"
            )
