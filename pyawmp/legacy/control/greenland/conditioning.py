"""How a West Greenland deck's draws are made."""

from collections.abc import Iterator, Mapping

import numpy as np

from pyawmp import kernels
from pyawmp.kernels.types import Flags, Floats
from pyawmp.legacy.control.conditioning.conditioner import Conditioner, row_seeds
from pyawmp.legacy.control.conditioning.files import DrawsLayout
from pyawmp.legacy.control.decks.draws import GREENLAND_DRAWS
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import prior_draws, scope, to_trial
from pyawmp.legacy.control.greenland.likelihood import FiveSeries
from pyawmp.legacy.control.translation.priors import THOUSAND
from pyawmp.legacy.control.translation.to_trial import built
from pyawmp.legacy.shared.batch_runs import blaming
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import vitals_of
from pyawmp.models.awmp.age_sex.biology.start import Start
from pyawmp.models.awmp.age_sex.conditioning.fit import Fitter
from pyawmp.models.awmp.age_sex.conditioning.past import Past
from pyawmp.models.awmp.age_sex.draws import Draws, default_columns
from pyawmp.models.awmp.spec import along
from pyawmp.models.parts.arrays import selected
from pyawmp.simulation.batches import thread_count

_ROUND_DRAWS = 5000  # and half as many without absolute estimates
_ENOUGH_DISTINCT = 0.975
_WORST_KEPT = 99_999.0  # misfit
# What the program's searches can reach.
_LEAST_JUVENILE_SURVIVAL = np.exp(-1)
_LEAST_SURELY_FOUND = np.exp(-0.252)  # juvenile survival, where mothers rest
_PRISTINE_CAPACITIES = (7000, 60_000)
_START_MISS = 1.01e-7  # as a share of the first size
_BYSTANDERS = ("JUVS", "PBIAS", "GAMMA", "AR")  # the likelihood depends on none


class GreenlandConditioner(Conditioner):
    layout = DrawsLayout(
        columns=(*GREENLAND_DRAWS, "LIKEL"),
        forms=(
            *2 * [(3, 0)],
            *4 * [(16, 13)],
            *2 * [(16, 9)],
            (11, 0),
            (10, 3),
            *4 * [(16, 12)],
            (10, 3),
            *2 * [(15, 12), (10, 7)],
            (15, 13),
            (16, 12),
            (11, 5),
        ),
        heading=(
            "  Aa Am            MSYL            MSYR           MORTJ           MORTA"
            "             K1+           PInit      ISEED   PTarget           CVADD"
            "              AR        PREG-MAX           GAMMA        P0             Q1"
            "      SIG1             Q2      SIG2             Q3          PBIAS"
            "       LIKEL"
        ),
    )
    usual_rounds = 100

    def __init__(self, deck: GreenlandDeck, options: RunOptions) -> None:
        scope.refuse_unconditionable(deck)
        with blaming(deck.path):
            trial = built(to_trial.past_settings(deck))
        course = Course(trial, trial.past_years, trial.conventions(options.numerics))
        self._deck = deck
        self._keeps_slips = options.numerics == "legacy"
        self._series = FiveSeries(deck, course, self._keeps_slips)
        core = kernels.load(options.backend)
        self.fitter = Fitter(course, self._series, core, thread_count(options.threads))
        self.round_draws = _ROUND_DRAWS // (1 if deck.observations["absolute"] else 2)
        self._fitted = [
            name for name in prior_draws.names_of(deck) if name not in _BYSTANDERS
        ]
        # In an integrated trial, the row's seed gives further parameters.
        self._fitted += ["ISEED"] * (deck.values["OPTI"] > 0)
        self._last_index_cv = 0.0

    def rounds(self) -> Iterator[Floats]:
        stream = prior_draws.ProgramDraws(self._deck, self.fitter.core)
        while True:
            rows = self._possible_rows(stream.next(self.round_draws))
            yield rows[rows[:, -1] <= _WORST_KEPT]

    def is_enough(self, distinct: int, count: int) -> bool:
        return distinct == count or distinct > _ENOUGH_DISTINCT * count

    def remarks(self, kept: Floats) -> str:
        juvenile_survival = kept[:, self.layout.columns.index("SURJ")]
        doubtful = (juvenile_survival < _LEAST_SURELY_FOUND).sum()
        if not (doubtful and self._deck.values["NY"]):
            return ""
        return (
            f" {doubtful:,} of those kept have a juvenile survival below "
            f"{_LEAST_SURELY_FOUND:.2f}. With NY above 0 the program's search loses "
            "some such draws, so it may choose others."
        )

    @property
    def dimensions(self) -> int:
        return len(self._fitted)

    def log_likelihoods(self, points: Floats) -> Floats:
        draws = self._draws(self._drawn(points, np.full((len(points), 1), 0.5)))
        is_usable = self._are_usable(draws)
        log_likelihoods = np.full(draws.size, -np.inf)
        log_likelihoods[is_usable] = self.fit(selected(draws, is_usable)).log_likelihood
        return log_likelihoods

    def rows(self, points: Floats, generator: np.random.Generator) -> Floats:
        others = generator.random((len(points), len(_BYSTANDERS) + 1))
        return self._possible_rows(self._drawn(points, others))

    def _drawn(self, points: Floats, others: Floats) -> dict[str, Floats]:
        """`others` are uniforms for the bystanders and the seed, or one for all."""
        names = (*_BYSTANDERS, "ISEED")
        columns = np.broadcast_to(others, (len(points), len(names))).T
        uniforms = dict(zip(names, columns, strict=True))
        uniforms |= dict(zip(self._fitted, points.T, strict=True))
        seeds = row_seeds(uniforms.pop("ISEED")).astype(float)
        return prior_draws.quantile_draws(self._deck, uniforms) | {"ISEED": seeds}

    def _draws(self, drawn: Mapping[str, Floats]) -> Draws:
        trial = self.fitter.course.trial
        bias = along(trial.surveys.bias, trial.stock.reference_year)
        targets = THOUSAND * prior_draws.target_sizes(self._deck, drawn) / bias
        columns = default_columns(trial, len(targets)) | {
            "msyl": drawn["MSYL"],
            "msyr": drawn["MSYR"],
            "last_juvenile_age": np.trunc(drawn["TRANSA"]),
            "adult_survival": drawn["ADULTS"],
            "shortest_calving_interval": drawn["INTERVAL"],
            "age_at_first_birth": np.floor(drawn["MATURITY"] + 1.5),
            "added_cv": abs(drawn["CVADD"]),
            "reference_size": targets,
            "capacity": THOUSAND * drawn["K"] if "K" in drawn else targets,
        }
        integrated = to_trial.integrated_columns(self._deck, drawn["ISEED"])
        return Draws.of_columns(columns | integrated, stocks=1)

    def _are_usable(self, draws: Draws) -> Flags:
        """Whether a stock can be made of each at all."""
        oldest = self._deck.values["MAXAGE"]
        ranges = (
            (draws.msyl[:, 0], 1e-9, 1 - 1e-9),
            (draws.msyr[:, 0], 1e-9, 0.5),
            (draws.adult_survival, 1e-9, 1 - 1e-9),
            (draws.shortest_calving_interval, 1e-9, np.inf),
            (draws.age_at_first_birth, 1, oldest),
            (draws.last_juvenile_age, 0, oldest - 1),
            (draws.capacity[:, 0], 1, np.inf),
            (draws.reference_size[:, 0], 1, np.inf),
        )
        tests = [(low <= values) & (values <= high) for values, low, high in ranges]
        return np.asarray(np.logical_and.reduce(tests))

    def _possible_rows(self, drawn: Mapping[str, Floats]) -> Floats:
        draws = self._draws(drawn)
        rows = np.flatnonzero(self._are_usable(draws))
        fits = self.fit(selected(draws, rows))
        is_possible = np.isfinite(fits.log_likelihood)
        solved = fits.solved(selected(draws, rows))
        solved = solved._replace(juvenile_survival=fits.juvenile_survival)
        draws = selected(solved, is_possible)
        rows = rows[is_possible]
        if self._keeps_slips and len(rows):
            is_reached = self._are_within_the_program_s_reach(draws)
            draws = selected(draws, is_reached)
            rows = rows[is_reached]
        if not len(rows):
            return np.empty((0, len(self.layout.columns)))
        return self._rows(draws, {name: each[rows] for name, each in drawn.items()})

    def _are_within_the_program_s_reach(self, draws: Draws) -> Flags:
        course = self.fitter.course
        stock = course.trial.stock
        vitals = vitals_of(stock, draws, course.conventions)
        is_reached = draws.juvenile_survival >= _LEAST_JUVENILE_SURVIVAL
        if stock.start == "equilibrium":
            least, most = _PRISTINE_CAPACITIES
            is_reached &= (least <= draws.capacity) & (draws.capacity <= most)
        else:
            # With a steep exponent, no harvest rate in double precision leaves them.
            start = Start(stock, vitals)
            numbers = start.numbers(draws.start_depletion, draws.capacity, loosely=True)
            asked = draws.start_depletion * draws.capacity
            is_reached &= abs(numbers[..., 1:].sum(axis=2) / asked - 1) <= _START_MISS
            # A target that only an overshoot of K reaches lies outside its bracket.
            past = Past(course, draws, vitals, self.fitter.core)
            from_capacity = past.path(np.arange(draws.size), np.ones_like(asked))
            greatest = from_capacity.countable[:, stock.years_to_reference]
            is_reached &= greatest >= draws.reference_size
        return np.asarray(is_reached[:, 0])

    def _rows(self, draws: Draws, drawn: Mapping[str, Floats]) -> Floats:
        course = self.fitter.course
        vitals = vitals_of(course.trial.stock, draws, course.conventions)
        past = Past(course, draws, vitals, self.fitter.core)
        countable = past.solved_path().countable
        series = self._series.fits(draws, countable)
        index_cvs = series.second_added_cv
        for row, cv in enumerate(index_cvs):
            self._last_index_cv = self._last_index_cv if np.isnan(cv) else cv
            index_cvs[row] = self._last_index_cv

        has_first_index = bool(self._deck.observations["index1"])
        columns = {
            "AGEJ": draws.last_juvenile_age,
            "MAT50": draws.age_at_first_birth,
            "MSYL": draws.msyl,
            "MSYR": draws.msyr,
            "SURJ": draws.juvenile_survival,
            "SURA": draws.adult_survival,
            "K": draws.capacity,
            "PINIT": draws.start_depletion * draws.capacity,
            "PTARG": draws.reference_size,
            "CVADD": draws.added_cv,
            "PREG": 1 / draws.shortest_calving_interval,
            "PLAST": countable[:, course.past - 1],
            "Q1": series.first_scale,
            "SIG1": draws.added_cv * has_first_index,
            "Q2": series.second_scale,
            "SIG2": index_cvs,
            "Q3": series.count_scale,
            "LIKEL": series.misfit,
        }
        columns |= {name: drawn[name] for name in ("ISEED", "AR", "GAMMA", "PBIAS")}
        return np.column_stack([columns[name] for name in self.layout.columns])
