"""The priors of two linked stocks, as a map from the unit cube."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.linked.conventions import LinkedConventions


class Prior(NamedTuple):
    kind: Literal["uniform", "log_uniform", "whole"]
    low: float
    high: float
    unit: float = 1.0  # in which the ends are given

    def quantiles(self, shares: Floats) -> Floats:
        return self.unit * self._in_units(shares)

    def _in_units(self, shares: Floats) -> Floats:
        if self.kind == "log_uniform":
            return np.asarray(self.low * (self.high / self.low) ** shares)
        if self.kind == "whole":
            return np.trunc(self.low + shares * (self.high - self.low + 1))
        return self.low + shares * (self.high - self.low)


class Candidates(NamedTuple):
    """Draws from the priors."""

    # By draw and stock.
    msyr: Floats
    msyl: Floats
    capacity: Floats
    target_size: Floats  # 1+ animals in the reference year
    added_cv: Floats

    # By draw.
    adult_survival: Floats
    shortest_calving_interval: Floats
    age_at_maturity: Floats  # the first birth comes a year later
    die_off_survival: Floats

    @property
    def age_at_first_birth(self) -> Floats:
        return np.floor(self.age_at_maturity + 1.5)


Coordinate = tuple[str, int]  # a field of `Candidates`, and which of its priors


class LinkedPriors(NamedTuple):
    """`by_field` has a prior for each stock, or one that they share."""

    by_field: Mapping[str, tuple[Prior, ...]]
    links_targets: bool  # the small stock's is as far up its range as the large one's

    @property
    def free(self) -> list[Coordinate]:
        """The coordinates that make a difference."""
        return [
            (name, place)
            for name, priors in self.by_field.items()
            for place, prior in enumerate(priors)
            if prior.low != prior.high
            if not (self.links_targets and (name, place) == ("target_size", 1))
        ]

    def candidates(
        self,
        points: Floats,
        coordinates: list[Coordinate],
        conventions: LinkedConventions,
    ) -> Candidates:
        """`coordinates` name the columns of `points`, and include all that are free."""
        shares = dict(zip(coordinates, points.T, strict=True))
        unused = np.zeros(len(points))
        fields = {}
        for name, priors in self.by_field.items():
            columns = [
                prior.quantiles(shares.get((name, place), unused))
                for place, prior in enumerate(priors)
            ]
            fields[name] = np.column_stack(columns) if len(priors) > 1 else columns[0]
        if self.links_targets:
            large, small = self.by_field["target_size"]
            targets = fields["target_size"]
            share = (targets[:, 0] / large.unit - large.low) / (large.high - large.low)
            share = conventions.rounded(share)
            targets[:, 1] = small._replace(kind="uniform").quantiles(share)
        return Candidates(**fields)
