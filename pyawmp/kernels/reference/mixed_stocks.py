"""AWMP-Lite's stocks, which share the catch where they mix (Punt, AWMP-Lite, eq. 1 and 2)."""

import numpy as np

from pyawmp.kernels.types import Floats, Mixing


def project_mixed(
    mixing: Mixing, start: Floats, capacity: Floats, spared: Floats, catches: Floats
) -> tuple[Floats, Floats]:
    """Sizes at the end of each year, and the catches taken, by replicate, year and stock.

    `capacity` has that shape too. `spared` and `catches` are by replicate and year.
    """
    sizes, taken = np.empty((2, *capacity.shape))
    now, rate, exponent = start, mixing.growth_rate, mixing.exponent
    for year, (exposure, allocation) in enumerate(
        zip(mixing.exposure, mixing.allocation, strict=True)
    ):
        available = exposure * now[:, :, None]
        shares = available / np.maximum(available.sum(axis=1, keepdims=True), 1e-300)
        grown = np.maximum(
            now + rate / exponent * now * (1 - (now / capacity[:, year]) ** exponent), 0
        )
        taken[:, year] = np.minimum(
            (shares * allocation).sum(axis=2) * catches[:, year, None], grown
        )
        sizes[:, year] = now = spared[:, year, None] * (grown - taken[:, year])
    return sizes, taken
