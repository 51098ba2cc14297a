"""The draws that replicates take: sampled afresh, or saved in their trial."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.errors import AccuracyWarning
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import vitals_of
from pyawmp.models.awmp.age_sex.conditioning.fingerprint import fingerprint_of
from pyawmp.models.awmp.age_sex.conditioning.likelihood import standardised_residuals
from pyawmp.models.awmp.age_sex.conditioning.past import Past, Path
from pyawmp.models.awmp.age_sex.conditioning.sampler import (
    SMALL_SAMPLE,
    Sample,
    Sampler,
)
from pyawmp.models.awmp.age_sex.conditioning.saved import read_draws, written_draws
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.settings.conditioning import (
    Diagnostics,
    SavedPosterior,
)
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.running import notify
from pyawmp.settings import as_plain

# A survey so far from the median draw is missed. The IWC's trials stay well within it.
_MOST_STANDARD_ERRORS = 4.0
_MOST_REMEMBERED = 64
# Trials with the same past share their draws. The newest is last.
_samples: OrderedDict[Any, Sample] = OrderedDict()
_samples_lock = threading.Lock()


@dataclass(frozen=True)
class Posterior:
    draws: Draws
    effective_sample_size: float
    diagnostics: Diagnostics | None = None
    is_in_order: bool = False  # whether replicate n takes draw n

    @classmethod
    def of(
        cls, trial: AgeSexTrial, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> "Posterior":
        if saved := trial.conditioning.posterior:
            size = saved.effective_sample_size
            draws = read_draws(trial, saved)
            posterior = cls(draws, size, saved.diagnostics, saved.in_order)
        else:
            posterior = cls(*_sample(trial, numerics, backend, threads))
        if posterior.is_in_order:
            return posterior  # a deck's draws were fitted elsewhere, to other data
        size = posterior.effective_sample_size
        if size < SMALL_SAMPLE:
            notify(
                f"the conditioning has an effective sample size of only {size:.0f}; "
                "raise conditioning.draws, or check that the priors suit the data",
                AccuracyWarning,
            )
        posterior._warn_of_missed_surveys(trial, numerics, kernels.load(backend))
        return posterior

    def _warn_of_missed_surveys(
        self, trial: AgeSexTrial, numerics: Numerics, core: Kernels
    ) -> None:
        """Weights are relative, so they can be even where every draw fits badly."""
        conventions = trial.conventions(numerics)
        course = Course(trial, trial.past_years, conventions)
        countable = self.past(trial, conventions, core).countable
        for area, years, values in standardised_residuals(
            course, self.draws, countable
        ):
            misses = np.median(values, axis=0)
            if not (abs(misses) > _MOST_STANDARD_ERRORS).any():
                continue
            worst = abs(misses).argmax()
            of_area = f" of {area}" if trial.second_stock else ""
            side = "above" if misses[worst] > 0 else "below"
            notify(
                f"the conditioning does not fit the surveys{of_area}: that of "
                f"{years[worst]} is {abs(misses[worst]):.1f} standard errors {side} "
                "the median draw; check the estimates, and that the priors of "
                "reference_size and added_cv allow for them",
                AccuracyWarning,
            )

    @property
    def facts(self) -> dict[str, Any]:
        if self.is_in_order:
            return {"given_draws": self.draws.size}  # how they were sampled is unknown
        diagnostics = as_plain(self.diagnostics) if self.diagnostics else {}
        return {"effective_sample_size": self.effective_sample_size, **diagnostics}

    def saved_in(self, trial: AgeSexTrial) -> AgeSexTrial:
        columns = written_draws(trial, self.draws)
        rows = np.column_stack(list(columns.values())).tolist()
        saved = SavedPosterior(
            fingerprint=fingerprint_of(trial),
            effective_sample_size=self.effective_sample_size,
            diagnostics=self.diagnostics,
            in_order=self.is_in_order,
            columns=tuple(columns),
            draws=tuple(map(tuple, rows)),
        )
        return replace(trial, conditioning=replace(trial.conditioning, posterior=saved))

    def past(self, trial: AgeSexTrial, conventions: Conventions, core: Kernels) -> Path:
        """Each draw's, up to the start of management."""
        draws = self.draws
        course = Course(trial, trial.past_years, conventions)
        past = Past(course, draws, vitals_of(trial.stock, draws, conventions), core)
        return past.solved_path(course.past)


def _sample(
    trial: AgeSexTrial, numerics: Numerics, backend: Backend, threads: int
) -> Sample:
    key = (fingerprint_of(trial), trial.conditioning, numerics, backend)
    with _samples_lock:
        if key in _samples:
            _samples.move_to_end(key)
            return _samples[key]
    sampler = Sampler(
        trial, trial.conventions(numerics), kernels.load(backend), threads
    )
    # Weighting alone would need tens of millions of draws for the IWC's own trials.
    sample = sampler.sample(
        adapts=numerics == "converged" or bool(trial.control_program)
    )
    with _samples_lock:
        _samples[key] = sample
        if len(_samples) > _MOST_REMEMBERED:
            _samples.popitem(last=False)
    return sample
