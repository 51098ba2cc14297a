"""Trying a deck, so that `check` can say what would stop its run."""

import re
import warnings
from collections.abc import Callable

from pyawmp.errors import InputError
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.program import Inputs
from pyawmp.legacy.shared.refusals import RefusalError

_REMEDY = "change what causes it, and check again"


def refusals(deck: Inputs, run: Callable[[], object]) -> list[Finding]:
    """The run's error, if it has one, at the file and line that it names."""
    try:
        with warnings.catch_warnings(action="ignore"):
            run()
    except RefusalError as error:
        return [error.finding]
    except InputError as error:
        files = "|".join(re.escape(str(path)) for path in deck.paths)
        form = rf"({files})(?:, line (\d+)(?: \((\w+)\))?)?: (.*)"
        parts = re.fullmatch(form, str(error), re.DOTALL)
        unplaced = (str(deck.path), None, None, str(error))
        file, line, option, cause = parts.groups() if parts else unplaced
        place = (str(file), int(line or 0), option or "")
        return [Finding("fault", *place, None, None, str(cause), _REMEDY, "not-run")]
    return []
