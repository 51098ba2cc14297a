"""The simplex search of Nelder and Mead (1965) in two dimensions."""

from collections.abc import Callable

import numpy as np

from pyawmp.kernels.types import Floats

_MOST_MOVES = 300
_PRECEDENCE = (1, 0, 2)  # among vertices that tie for worst, as in the IWC's code


def simplex_search(objective: Callable[[Floats], tuple[Floats, float]], vertices: Floats, tolerance: float) -> Floats:
    """`objective` gives the nearest point within its bounds, and the height there, which is not negative."""
    heights = [objective(vertex)[1] for vertex in vertices]
    for _ in range(_MOST_MOVES):
        best, worst = int(np.argmin(heights)), max(_PRECEDENCE, key=heights.__getitem__)
        low, middle, high = sorted(heights)
        if high - low <= tolerance * (high + low) / 2:
            break
        centre = np.delete(vertices, worst, axis=0).mean(axis=0)
        reflected, height = objective(2 * centre - vertices[worst])
        if height < high:
            vertices[worst], heights[worst] = reflected, height
        if height <= low:
            if (expanded := objective(2 * reflected - centre))[1] < low:
                vertices[worst], heights[worst] = expanded
        elif height >= middle:
            if (contracted := objective((vertices[worst] + centre) / 2))[1] < heights[worst]:
                vertices[worst], heights[worst] = contracted
            else:
                vertices = (vertices + vertices[best]) / 2
                heights = [objective(vertex)[1] for vertex in vertices]
    return np.array(vertices[np.argmin(heights)])
