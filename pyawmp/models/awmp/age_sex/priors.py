"""Prior distributions. A plain number stands for a value that is known."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.streams import normals
from pyawmp.settings import Settings

_Value = Annotated[float, Meta(ge=0, le=MOST_ANIMALS)]
_Positive = Annotated[float, Meta(gt=0, le=MOST_ANIMALS)]


class Uniform(Settings, frozen=True, kw_only=True, tag="uniform", tag_field="kind"):
    """A prior under which all values in a range are as likely.

    Attributes
    ----------
    low, high : float
        Its ends. For a whole number, each is as likely as a value between them.
    """

    low: _Value
    high: _Value

    def __post_init__(self) -> None:
        if self.low > self.high:
            raise ValueError("low must not be above high")


class LogUniform(Uniform, frozen=True, kw_only=True, tag="log-uniform"):
    """A prior that is uniform in the logarithm.

    Attributes
    ----------
    low, high : float
        The ends of the value itself.
    """

    low: _Positive


class Normal(Settings, frozen=True, kw_only=True, tag="normal", tag_field="kind"):
    """A normal prior, cut off at the ends of its parameter's range.

    Attributes
    ----------
    mean, sd : float
        The mean and standard deviation before it is cut off.
    """

    mean: _Value
    sd: _Positive


Prior = _Value | Uniform | LogUniform | Normal


def stated_values(prior: Prior | None) -> list[float]:
    """Those that must lie within the parameter's range."""
    if isinstance(prior, Uniform):
        return [prior.low, prior.high]
    if isinstance(prior, Normal):
        return [prior.mean]
    return [] if prior is None else [prior]


def quantiles(prior: Prior, uniforms: Floats, whole: bool = False) -> Floats:
    """A value for each uniform number. With `whole`, they are whole numbers."""
    if isinstance(prior, LogUniform):
        values = prior.low * (prior.high / prior.low) ** uniforms
    elif isinstance(prior, Uniform):
        # Half a unit more at each end gives the ends their full weight when rounded.
        widening = 1 if whole else 0
        width = prior.high - prior.low + widening
        values = prior.low - widening / 2 + width * uniforms
    elif isinstance(prior, Normal):
        values = prior.mean + prior.sd * normals(uniforms)
    else:
        values = np.full_like(uniforms, prior)
    return np.round(values) if whole else values
