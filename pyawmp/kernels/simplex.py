"""The simplex search of Nelder and Mead (1965), with the IWC programs' moves.

They stop it early, so their results depend on its path. SciPy's takes another.
"""

from collections.abc import Callable

import numpy as np

from pyawmp.kernels.types import Floats

# From a point to the nearest one within bounds, and the height there.
Objective = Callable[[Floats], tuple[Floats, float]]


def descend(
    objective: Objective,
    vertices: Floats,
    is_level: Callable[[float, float], bool],
    most_moves: int,
) -> tuple[Floats, list[float]]:
    """The vertices and their heights, once the lowest and highest are level.

    Parameters
    ----------
    objective : callable
    vertices : array, shape (dimensions + 1, dimensions)
        The first simplex, which may be overwritten.
    is_level : callable
        From the lowest and highest heights to whether to stop.
    most_moves : int
        The search stops anyway after this many reflections.
    """
    heights = [objective(vertex)[1] for vertex in vertices]
    # Among vertices that tie for worst, the IWC's code moves the first in this order.
    precedence = [1, 0, *range(2, len(vertices))]
    for _ in range(most_moves):
        best = int(np.argmin(heights))
        worst = max(precedence, key=heights.__getitem__)
        low = heights[best]
        next_highest, high = sorted(heights)[-2:]
        if is_level(low, high):
            break
        centre = np.delete(vertices, worst, axis=0).mean(axis=0)
        reflected, height = objective(2 * centre - vertices[worst])
        if height < high:
            vertices[worst] = reflected
            heights[worst] = height
        if height <= low:
            expanded, height = objective(2 * reflected - centre)
            if height < low:
                vertices[worst] = expanded
                heights[worst] = height
        elif height >= next_highest:
            contracted, height = objective((vertices[worst] + centre) / 2)
            if height < heights[worst]:
                vertices[worst] = contracted
                heights[worst] = height
            else:
                # Shrink towards the best vertex.
                vertices = (vertices + vertices[best]) / 2
                heights = [objective(vertex)[1] for vertex in vertices]
    return vertices, heights
