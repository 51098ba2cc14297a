"""Options that several commands share."""

from typing import Annotated, Literal

from typer import Option

from pyawmp.bounds import MOST_THREADS

FOUND_DIFFERENCE = 1

Backend = Annotated[Literal["fortran", "python"] | None, Option(help="The back end. [default: the fastest]")]
Numerics = Annotated[
    Literal["converged", "legacy"],
    Option(help="What the specification says, or the IWC program's own number."),
]
Threads = Annotated[int | None, Option(min=1, max=MOST_THREADS, help="Threads to use. [default: one a core]")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[bool, Option("--force", help="Overwrite existing results.")]
Replicates = Annotated[int | None, Option(help="Replicates, in place of the trial's own number.")]
Years = Annotated[int | None, Option(help="Years of management, in place of the trial's own number.")]
Seed = Annotated[int | None, Option(help="The seed of the random numbers.")]
