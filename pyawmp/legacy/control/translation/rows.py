"""A trial's replicates as a deck has them: each with its own draw and seeds."""

from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.legacy.control.deck_model import model_of
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.biology.life_history import vitals_of
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.conditioning.posterior import Posterior
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.settings.conditioning import ControlProgram
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial

_MOST_REPLICATES = 5000  # that either program takes
_GREATEST_SEED = 999_999
_STREAMS = 5


def with_a_row_for_each_replicate(trial: AgeSexTrial, program: Any) -> AgeSexTrial:
    """Any seeds that it lacks are drawn from its own."""
    if trial.replicates > _MOST_REPLICATES:
        raise InputError(f"replicates: no deck has more than {_MOST_REPLICATES}")
    generator = np.random.default_rng(trial.seed)
    shape = (trial.replicates, _STREAMS + 1)
    seeds = generator.integers(1, _GREATEST_SEED, shape, endpoint=True)
    control = trial.control_program or ControlProgram(name=program)
    if control.seeds is None:
        control = replace(
            control, seeds=tuple(map(tuple, seeds[:, :_STREAMS].tolist()))
        )
    seeded = replace(trial, control_program=control)
    if trial.conditioning.posterior is None:
        return seeded

    draws = model_of(trial, RunOptions()).draws_of(range(trial.replicates))
    are_our_own = np.isnan(draws.juvenile_survival).any()
    if are_our_own:
        juvenile = vitals_of(trial.stock, draws, Conventions()).juvenile_survival
        draws = draws._replace(juvenile_survival=juvenile)
    if trial.stock.chance and not draws.chance_seed.all():
        draws = draws._replace(chance_seed=seeds[:, _STREAMS].astype(float))
    listed = Posterior(draws, trial.replicates, is_in_order=True).saved_in(seeded)
    if not are_our_own:
        return listed
    # The programs check each row against the size that they themselves reach.
    sizes = past_as_the_program_has_it(listed).countable
    draws = draws._replace(reference_size=sizes[:, trial.stock.years_to_reference])
    return Posterior(draws, trial.replicates, is_in_order=True).saved_in(seeded)


def past_as_the_program_has_it(trial: AgeSexTrial) -> AgeSexStocks:
    """Up to the year before management. The trial has a row for each replicate."""
    second = trial.second_stock
    if second:
        second = replace(second, conditions=replace(second.conditions, episodes=None))
    calm = replace(trial.conditions, episodes=None)
    trial = replace(trial, years=1, conditions=calm, second_stock=second)
    return model_of(trial, RunOptions()).batch(range(trial.replicates)).stocks
