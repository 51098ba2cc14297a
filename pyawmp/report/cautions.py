"""What a reader should know before trusting a set of results."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pyawmp.models.awmp.age_sex.conditioning.sampler import SMALL_SAMPLE
from pyawmp.simulation.outcomes import Failure, Outcomes
from pyawmp.simulation.results import Result
from pyawmp.statistics.measures import FEWEST_REPLICATES
from pyawmp.trials.differences import first_few

_MOST_NAMED = 4


def omissions_of(failures: Sequence[Failure]) -> list[str]:
    return list(dict.fromkeys(f"No result: {each.error}" for each in failures))


def warn_of_failures(outcomes: Outcomes) -> None:
    if omissions := omissions_of(outcomes.failures):
        warnings.warn(first_few(omissions, 3), stacklevel=4)


def cautions_of(results: Sequence[Result], failures: Sequence[Failure]) -> list[str]:
    """Each is given once, with the trials that it touches."""
    cautions = omissions_of(failures)
    trials_by_message: dict[str, list[str]] = defaultdict(list)
    for result in results:
        for message in _messages(result):
            trials_by_message[message].append(result.trial)
    for message, trials in trials_by_message.items():
        named = first_few(list(dict.fromkeys(trials)), _MOST_NAMED)
        cautions.append(f"{named}: {message.removeprefix(f'trial {named}: ')}")

    builds = {result.provenance.get("code") for result in results if result.file}
    if len(builds) > 1:
        cautions.append(f"These results come from {len(builds)} builds of pyawmp")
    return list(dict.fromkeys(cautions))


def _messages(result: Result) -> Iterator[str]:
    made = result.provenance
    yield from made.get("warnings", [])
    # The first results to be saved kept no warnings.
    size = made["conditioning"].get("effective_sample_size", SMALL_SAMPLE)
    if size < SMALL_SAMPLE and result.file and "code" not in made:
        yield f"the conditioning has an effective sample size of only {size:.0f}"
    if made["replicates"] < FEWEST_REPLICATES:
        yield (
            f"with under {FEWEST_REPLICATES} replicates, a 5% point is only the least "
            "value, and differences between procedures are not judged"
        )
