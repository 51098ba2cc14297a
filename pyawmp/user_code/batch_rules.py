"""The mark of a rule that is written on a whole batch of replicates."""

from functools import partial
from typing import Any, TypeVar

from pyawmp.errors import InputError

Rule = TypeVar("Rule")
_MARK = "_is_pyawmp_batch_rule"


def batch_rule(rule: Rule) -> Rule:
    """Mark a function or class as a rule on arrays, for all replicates and areas.

    Its first argument is a `Records`. It may also ask by name for `year`; for `need`,
    by replicate and hunt; for `rng`, a list of each replicate's generator; and for
    `state`, which is None at first. It returns the limits by replicate and hunt, or a
    `Step` that also holds its new state and its estimates.

    Which replicates share a batch is not fixed, so no row may depend on another.

    Parameters
    ----------
    rule : function or class
        Any other keywords are its settings, as for a rule on one history.

    Returns
    -------
    function or class
        The same one.

    Examples
    --------
    >>> import pyawmp
    >>> @pyawmp.batch_rule
    ... def share(records, rate=0.01):
    ...     size, cv = records.series().latest_survey()
    ...     return pyawmp.Step(rate * size, estimates={"size": size})
    >>> pyawmp.run("BE01", share, replicates=50, years=10).assessments["size"].shape
    (50, 10)
    """
    try:
        setattr(rule, _MARK, True)
    except (AttributeError, TypeError):
        cause = f"batch_rule must be given a function or a class, not {rule!r}"
        raise InputError(cause) from None
    return rule


def is_batch_rule(code: Any) -> bool:
    """The mark may be on the code, its `limit` method, or what it wraps."""
    while isinstance(code, partial) and not hasattr(code, _MARK):
        code = code.func
    marked = (code, getattr(code, "limit", None))
    return any(getattr(each, _MARK, None) is True for each in marked)
