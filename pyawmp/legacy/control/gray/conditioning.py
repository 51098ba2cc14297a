"""How a gray whale deck's draws are made."""

from collections.abc import Iterator, Mapping

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.conditioning.conditioner import Conditioner, row_seeds
from pyawmp.legacy.control.conditioning.files import DrawsLayout
from pyawmp.legacy.control.decks.draws import GRAY_DRAWS
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import conditioning_inputs as inputs
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.conditioning.fit import Fits
from pyawmp.models.awmp.age_sex.draws import Draws

_ROUND_DRAWS = 100_000
_PRIOR_SEED = 45645
_WORST_KEPT = -30.0  # misfit
_SLIGHT_START = 1.0  # animals; below it, the program's searches end in rounding noise
_FLAW_KINDS = 6  # that the program counts for each stock
# What each of a draw's uniforms is spent on.
_STREAM_ORDER = (
    *("ISEED", "MSYL1", "MSYR1", "MSYL2", "MSYR2", "TRANSA", "JUVS", "ADULTS"),
    *("INTERVAL", "MATURITY", "CVADD1", "TARGET1", "CVADD2", "TARGET2", "K1", "K2"),
    *("CVADDC", "EXTRAS"),
)
_BYSTANDERS = ("ISEED", "CVADDC")  # the likelihood depends on neither


class GrayConditioner(Conditioner):
    # SSTILDA is the factor on the PCFG's survival.
    layout = DrawsLayout(
        columns=(*GRAY_DRAWS, "SSTILDA", "LIKEL"),
        forms=(
            *2 * [(3, 0)],
            *7 * [(16, 13)],
            *6 * [(16, 9)],
            (11, 0),
            *5 * [(16, 12)],
            *2 * [(10, 3)],
            *2 * [(16, 9)],
            (11, 5),
        ),
        heading=(
            "  Aa Am            MSYL            MSYR           MORTJ           MORTA"
            "             K1+           PInit      ISEED   PTarget           CVADD"
            "              AR        PREG-MAX           GAMMA              P0   SSTILDA"
            "     LIKEL"
        ),
    )
    usual_rounds = 1  # the program may need hundreds

    def __init__(self, deck: GrayDeck, options: RunOptions) -> None:
        inputs.refuse_unconditionable(deck)
        self.fitter = inputs.fitter_of(deck, options)
        self.round_draws = _ROUND_DRAWS
        self._deck = deck
        self._free = inputs.free_priors(deck)
        # Of each stock's flaws, of poor fits, and of the draws that are kept.
        self._tally = np.zeros(2 * _FLAW_KINDS + 2, dtype=int)

    def rounds(self) -> Iterator[Floats]:
        core = self.fitter.core
        stream = core.seed_streams(np.array([_PRIOR_SEED], dtype=np.int32))
        while True:
            drawn = core.draw_uniforms(stream, self.round_draws * len(_STREAM_ORDER))
            by_prior = drawn.reshape(self.round_draws, -1).T
            uniforms = dict(zip(_STREAM_ORDER, by_prior, strict=True))
            draws = self._draws(uniforms)
            fits = self.fit(draws)

            is_kept = -fits.log_likelihood <= _WORST_KEPT
            is_poor = np.isfinite(fits.log_likelihood) & ~is_kept
            flaws = [
                np.bincount(own, minlength=_FLAW_KINDS + 1) for own in fits.flaws.T
            ]
            self._tally += [*flaws[0][1:], *flaws[1][1:], is_poor.sum(), is_kept.sum()]
            yield self._rows(draws, fits, uniforms)[is_kept]

    def is_enough(self, distinct: int, count: int) -> bool:
        return distinct == count

    def closing_lines(self, kept: int) -> list[str]:
        counts = "".join(f" {number:9}" for number in (kept, *self._tally))
        return [counts, f" PARAMETER FILE {self._deck.values['FILNAM']:12}"]

    def remarks(self, kept: Floats) -> str:
        slight = (kept[:, self.layout.columns.index("PINIT2")] < _SLIGHT_START).sum()
        if not slight:
            return ""
        return (
            f" In {slight:,} of those kept the PCFG starts below {_SLIGHT_START:g} "
            "animal, where its first size may differ from the program's."
        )

    @property
    def dimensions(self) -> int:
        return len(self._free)

    def log_likelihoods(self, points: Floats) -> Floats:
        uniforms = dict(zip(self._free, points.T, strict=True))
        return self.fit(self._draws(uniforms)).log_likelihood

    def rows(self, points: Floats, generator: np.random.Generator) -> Floats:
        others = generator.random((len(points), len(_BYSTANDERS)))
        names = (*self._free, *_BYSTANDERS)
        uniforms = dict(zip(names, np.hstack([points, others]).T, strict=True))
        draws = self._draws(uniforms)
        return self._rows(draws, self.fit(draws), uniforms)

    def _draws(self, uniforms: Mapping[str, Floats]) -> Draws:
        return inputs.draws_of(self._deck, self.fitter.course, uniforms)

    def _rows(self, draws: Draws, fits: Fits, uniforms: Mapping[str, Floats]) -> Floats:
        columns = {
            "AGEJ": np.zeros(draws.size),
            "MAT50": draws.age_at_first_birth,
            "SURA": draws.adult_survival,
            "ISEED": row_seeds(uniforms["ISEED"]).astype(float),
            "CVADDC": inputs.quantiles(self._deck, "CVADDC", uniforms["CVADDC"]),
            "EXTRAS": 1 - draws.die_off_share,
            "SSTILDA": fits.survival_offset[:, -1],
            "LIKEL": -fits.log_likelihood,
        }
        by_stock = {
            "MSYL": draws.msyl,
            "MSYR": draws.msyr,
            "SURJ": fits.juvenile_survival,
            "K": draws.capacity,
            "PINIT": fits.start_depletion * fits.capacity,
            "PTARG": draws.reference_size,
            "PREG": np.column_stack(2 * [1 / draws.shortest_calving_interval]),
            "CVADD": draws.added_cv,
            "PLAST": fits.last_size,
        }
        for name, values in by_stock.items():
            columns[f"{name}1"], columns[f"{name}2"] = values.T
        return np.column_stack([columns[name] for name in self.layout.columns])
