"""Future incidental catches, which follow the animals in each area."""

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.spec import Bycatch

_TRACE = 0.001  # animals; the IWC's program adds it to each stock, to share a catch out


class FutureBycatch:
    """`reference_sizes` are those years' mean 1+ animals, by replicate and stock."""

    def __init__(
        self, spec: Bycatch, reference_sizes: Floats, conventions: LinkedConventions
    ) -> None:
        self._presence = spec.presence
        self._conventions = conventions
        present = self._present(reference_sizes).sum(axis=2)
        if not present.all():
            years = spec.reference_years
            raise InputError(
                f"a stock has died out before {years[0]}-{years[-1]}, whose sizes set "
                "the future incidental catches; are the past catches too large?"
            )
        self._area_rates = spec.by_area / present

    def _present(self, sizes: Floats) -> Floats:
        """By replicate, area and stock."""
        return self._presence * sizes[:, None]

    @property
    def rates(self) -> Floats:
        """Deaths per 1+ animal, by replicate and stock."""
        return (self._area_rates[..., None] * self._presence).sum(axis=1)

    def catches(self, sizes: Floats) -> Floats:
        """Animals, by replicate and stock."""
        if not self._conventions.rounds_to_single:
            return self.rates * sizes
        by_area = self._area_rates * self._present(sizes).sum(axis=2)
        present = self._present(self._conventions.rounded(sizes + _TRACE))
        shares = present / present.sum(axis=2, keepdims=True)
        return (by_area[..., None] * shares).sum(axis=1)
