"""`awmp paper`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from pyawmp.bounds import MOST_REPLICATES
from pyawmp.cli import options
from pyawmp.cli.terminal import complain, say, warn_if_not_compiled, working
from pyawmp.errors import InputError
from pyawmp.files import make_folder

_Name = Literal[
    "cla-variants", "gray-whales", "west-greenland", "awmp-lite", "small-populations"
]


def paper(
    name: Annotated[_Name, Argument(help="Which of the five.")],
    out: Annotated[Path, Option(help="A new folder for its tables and figures.")],
    replicates: Annotated[
        int | None,
        Option(
            min=2,
            max=MOST_REPLICATES,
            help="Fewer are quicker, but give too narrow a range of Monte Carlo error. "
            "[default: 1,000, or 400 for the CLA]",
        ),
    ] = None,
    force: options.Force = False,
    backend: options.Backend = None,
    threads: options.Threads = None,
) -> None:
    """Make a paper's tables and figures again, and compare them with its own."""
    from pyawmp.papers.registry import PAPERS
    from pyawmp.papers.study import CONTENTS, Study

    warn_if_not_compiled(backend)
    make_folder(out)
    if any(out.iterdir()) and not force:
        raise InputError(f"{out} is not empty; name another folder, or give --force")
    chosen = PAPERS[name]
    with working() as meter:
        study = Study(out, replicates or chosen.replicates, backend, threads, meter)
        chosen.regenerate(study)
    say(study.write_contents(chosen.citation, chosen.lacking, chosen.replicates))
    others = {path.name for path in out.iterdir()} - {*study.made, CONTENTS}
    if others:
        complain(f"{out} also holds other files: {', '.join(sorted(others))}")
