"""Prior distributions. A plain number stands for a value that is known."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats
from pyawmp.models.parts.streams import normals
from pyawmp.settings import Settings

_Value = Annotated[float, Meta(ge=0, le=1e12)]
_Positive = Annotated[float, Meta(gt=0, le=1e12)]


class Uniform(Settings, frozen=True, kw_only=True, tag="uniform", tag_field="kind"):
    low: _Value
    high: _Value

    def __post_init__(self) -> None:
        if self.low > self.high:
            raise ValueError("low must not be above high")


class LogUniform(Uniform, frozen=True, kw_only=True, tag="log-uniform"):
    low: _Positive


class Normal(Settings, frozen=True, kw_only=True, tag="normal", tag_field="kind"):
    mean: _Value
    sd: _Positive


Prior = _Value | Uniform | LogUniform | Normal


def quantiles(prior: Prior, uniforms: Floats, whole: bool = False) -> Floats:
    """With `whole`, values are whole numbers, and a uniform prior gives its ends their full weight."""
    if isinstance(prior, LogUniform):
        values = prior.low * (prior.high / prior.low) ** uniforms
    elif isinstance(prior, Uniform):
        values = prior.low - whole / 2 + (prior.high - prior.low + whole) * uniforms
    elif isinstance(prior, Normal):
        values = prior.mean + prior.sd * normals(uniforms)
    else:
        values = np.full_like(uniforms, prior)
    return np.round(values) if whole else values
