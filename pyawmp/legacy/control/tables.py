"""What a batch of replicates would print."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats


class Tables(NamedTuple):
    """As in an `Output`."""

    parameters: dict[str, Floats]
    pristine: dict[str, Floats]
    yearly: dict[str, Floats]

    @classmethod
    def joined(cls, batches: list["Tables"]) -> "Tables":
        return cls._make(map(_joined, zip(*batches, strict=True)))


def _joined(parts: tuple[dict[str, Floats], ...]) -> dict[str, Floats]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
