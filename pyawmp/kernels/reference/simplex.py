"""The simplex search of Nelder and Mead (1965) in two dimensions."""

import numpy as np

from pyawmp.kernels.simplex import Objective, descend
from pyawmp.kernels.types import Floats

_MOST_MOVES = 300


def simplex_search(objective: Objective, vertices: Floats, tolerance: float) -> Floats:
    """The lowest vertex, once the heights differ by the share `tolerance` of them.

    `vertices` has the shape (3, 2). The objective's heights are not negative.
    """

    def is_level(low: float, high: float) -> bool:
        return high - low <= tolerance * (high + low) / 2

    vertices, heights = descend(objective, vertices, is_level, _MOST_MOVES)
    return np.array(vertices[np.argmin(heights)])
