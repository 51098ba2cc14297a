"""The two kinds of RMP stock, which have one face."""

from functools import lru_cache

from pyawmp.kernels import Numerics
from pyawmp.models.rmp.age_dynamics import AgeDynamics
from pyawmp.models.rmp.conventions import conventions_of
from pyawmp.models.rmp.delay_dynamics import DelayDynamics
from pyawmp.models.rmp.spec import AgeStructuredStock, RmpStock

Dynamics = AgeDynamics | DelayDynamics


@lru_cache(maxsize=64)
def dynamics_of(stock: RmpStock, numerics: Numerics) -> Dynamics:
    if isinstance(stock, AgeStructuredStock):
        return AgeDynamics(stock, conventions_of(stock, numerics))
    return DelayDynamics(stock, conventions_of(stock, numerics))
