"""Settings as `awmp info` prints them: TOML, with what each means in comments."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from pyawmp.errors import InputError
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import Settings, as_plain, did_you_mean
from pyawmp.settings.descriptions import (
    Description,
    inline_toml,
    settings_in,
    settings_under,
    settings_within,
)
from pyawmp.trials.loading import plain_toml

_WIDTH = 88
_BUILT_IN = {entry.kind for entry in PROCEDURES.values()}


def commented_toml(settings: Settings) -> str:
    """It reads back as the same settings. Those that are not set are named too."""
    return "\n\n".join(_paragraphs(settings, as_plain(settings), ()))


def _paragraphs(
    settings: Settings, plain: dict[str, Any], path: tuple[str, ...]
) -> Iterator[str]:
    tables = []  # TOML has these after all of a table's plain values
    for setting in settings_in(type(settings)):
        key = setting.key
        comment = _comment(_explanation(setting))
        value = getattr(settings, key, None)
        if isinstance(value, Procedure) and type(value) not in _BUILT_IN:
            yield f"{comment}\n# {key} is a procedure of your own"
        elif isinstance(value, Settings):
            heading = plain_toml(_at((*path, key), {})).strip()
            if isinstance(value, Procedure):
                heading += f"  # {value.name}"
            tables.append(f"{comment}\n{heading}")
            tables.extend(_paragraphs(value, plain[key], (*path, key)))
        elif key not in plain or _is_left_empty(setting, plain[key]):
            yield f"{comment}\n# {key} is not set"
        else:
            if isinstance(value, tuple | dict):
                # Their entries may be many, so what is in them is said once.
                members = (_comment(_entry(each)) for each in settings_within(setting))
                comment = "\n".join([comment, *members])
            text = plain_toml({key: plain[key]}).strip()
            if text.startswith("["):
                text = plain_toml(_at((*path, key), plain[key])).strip()
                tables.append(f"{comment}\n{text}")
            else:
                yield f"{comment}\n{text}"
    yield from tables


def _is_left_empty(setting: Description, value: Any) -> bool:
    return value in ({}, "") and value == setting.default


def _at(path: tuple[str, ...], value: Any) -> dict[str, Any]:
    key, *rest = path
    return {key: _at(tuple(rest), value) if rest else value}


def _comment(lines: Iterable[str]) -> str:
    return _wrapped(lines, "# ")


def _wrapped(lines: Iterable[str], margin: str = "") -> str:
    wrapped = []
    for line in lines:
        indent = margin + line[: len(line) - len(line.lstrip())]
        wrapped += textwrap.wrap(
            line.lstrip(),
            _WIDTH,
            initial_indent=indent,
            subsequent_indent=indent,
            break_on_hyphens=False,
        )
    return "\n".join(wrapped)


def _explanation(setting: Description) -> list[str]:
    facts = []
    if setting.unit:
        facts.append(f"Unit: {setting.unit}.")
    if setting.range != "a table":
        facts.append(f"Range: {setting.range}.")
    if setting.default not in (None, "", ()) and not isinstance(setting.default, dict):
        facts.append(f"Default: {inline_toml(setting.default)}.")
    return [setting.meaning, " ".join(facts)]


def _entry(setting: Description) -> list[str]:
    heading = setting.key
    if setting.only_if:
        heading += f" (if {' and '.join(setting.only_if)})"
    return [heading, *(f"    {line}" for line in _explanation(setting))]


def glossary(settings: Iterable[Description]) -> str:
    return "\n\n".join(_wrapped(_entry(setting)) for setting in settings)


def every_setting(settings: Settings) -> list[Description]:
    """All that a trial or procedure of this kind may have, whether it is set or not."""
    found = []
    for setting in settings_under(type(settings)):
        found.append(setting)
        value = getattr(settings, setting.key, None)
        if type(value) in _BUILT_IN and not setting.tables:
            assert isinstance(value, Procedure)
            found += [
                each._replace(key=f"{setting.key}.{each.key}")
                for each in every_setting(value)
            ]
    return found


def settings_named(settings: Settings, wanted: str, owner: str) -> list[Description]:
    """Those with `wanted` in their dotted key, so a table brings all that is in it."""
    known = every_setting(settings)
    found = [
        setting for setting in known if _holds(_parts(setting.key), _parts(wanted))
    ]
    if not found:
        keys = [setting.key for setting in known]
        names = dict.fromkeys([*keys, *(_parts(key)[-1] for key in keys)])
        raise InputError(
            f"{owner} has no setting {wanted!r}{did_you_mean(wanted, names)}; "
            "--all lists them"
        )
    return found


def _parts(key: str) -> list[str]:
    return key.replace("[]", "").split(".")


def _holds(key: list[str], wanted: list[str]) -> bool:
    """After the first part, NAME in the key stands for any."""
    for start in range(len(key) - len(wanted) + 1):
        pairs = zip(key[start:], wanted, strict=False)
        if key[start] == wanted[0] and all(a in (b, "NAME") for a, b in pairs):
            return True
    return False
