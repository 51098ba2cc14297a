"""Prior distributions. A plain number stands for a value that is known."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.streams import normals
from pyawmp.settings import Bounds, Settings

_Value = Annotated[float, Meta(ge=-MOST_ANIMALS, le=MOST_ANIMALS)]
_Positive = Annotated[float, Meta(gt=0, le=MOST_ANIMALS)]


class Uniform(Settings, frozen=True, kw_only=True, tag="uniform", tag_field="kind"):
    """A prior under which all values in a range are as likely.

    Attributes
    ----------
    low : float [as the parameter]
        The least value. For a whole number, each end is as likely as a value between
        them.
    high : float [as the parameter]
        The greatest value.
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
    low : float [as the parameter]
        The least value, and not its logarithm.
    high : float [as the parameter]
        The greatest value, and not its logarithm.
    """

    low: _Positive


class Normal(Settings, frozen=True, kw_only=True, tag="normal", tag_field="kind"):
    """A normal prior, cut off at the ends of its parameter's range.

    Attributes
    ----------
    mean : float [as the parameter]
        The mean before the prior is cut off.
    sd : float [as the parameter]
        The standard deviation before the prior is cut off.
    """

    mean: _Value
    sd: _Positive


class LogNormal(
    Settings, frozen=True, kw_only=True, tag="log-normal", tag_field="kind"
):
    """A prior whose logarithm is normal, as an estimate's is.

    Attributes
    ----------
    median : float [as the parameter]
        The median of the value itself.
    sd : float [no unit]
        The standard deviation of the value's logarithm.
    """

    median: _Positive
    sd: Annotated[float, Meta(gt=0, le=10)]


Prior = _Value | Uniform | LogUniform | Normal | LogNormal


class Range(Bounds):
    """What a parameter may be."""

    def check(self, name: str, prior: Prior | None) -> None:
        for value in _stated_values(prior):
            if not self.low <= value <= self.high:
                raise ValueError(
                    f"{name} must be from {self.low:g} to {self.high:g}, not {value:g}"
                )


def _stated_values(prior: Prior | None) -> list[float]:
    if isinstance(prior, Uniform):
        return [prior.low, prior.high]
    if isinstance(prior, Normal):
        return [prior.mean]
    if isinstance(prior, LogNormal):
        return [prior.median]
    return [] if prior is None else [prior]


def is_known(prior: Prior) -> bool:
    """Whether every draw has the same value."""
    if isinstance(prior, Uniform):
        return prior.low == prior.high
    return not isinstance(prior, Normal | LogNormal)


def quantiles(prior: Prior, uniforms: Floats, whole: bool = False) -> Floats:
    """A value for each uniform number. With `whole`, they are whole numbers."""
    if isinstance(prior, LogUniform):
        values = prior.low * (prior.high / prior.low) ** uniforms
    elif isinstance(prior, Uniform):
        # Half a unit more at each end gives the ends their full weight when rounded.
        widening = 1 if whole and prior.low < prior.high else 0
        width = prior.high - prior.low + widening
        values = prior.low - widening / 2 + width * uniforms
    elif isinstance(prior, Normal):
        values = prior.mean + prior.sd * normals(uniforms)
    elif isinstance(prior, LogNormal):
        values = prior.median * np.exp(prior.sd * normals(uniforms))
    else:
        values = np.full_like(uniforms, prior)
    return np.round(values) if whole else values
