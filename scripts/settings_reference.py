"""Write the manual's reference of settings, from their docstrings and annotations.

Usage: python scripts/settings_reference.py FOLDER
"""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from pyawmp.models.registry import MODELS
from pyawmp.models.trial import Trial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import Settings
from pyawmp.settings.descriptions import Description, inline_toml, settings_in
from pyawmp.settings.ranges import tag_of

TRIALS = """\
# Trial settings

These are the keys of a [trial file](../trials.md), and of `--set`. `awmp info TRIAL`
prints them beside a trial's values.

- K is the carrying capacity, and *1+ animals* are those aged one year or more.
- A *path* is a number, or `[[year, value], ...]` joined by straight lines and level
  beyond its ends.
- A table in place of a number is a *prior*, which is held to that number's range.
- In a key, `NAME` stands for a name of your own, and `[]` for each entry of a list.
"""

PROCEDURES_PAGE = """\
# Procedure settings

Give these as `name:key=value,...`, or in a trial file under `[procedures.NAME]`.
`awmp info NAME` prints them too. [Procedures](../procedures.md) says what each rule
does.
"""


def write_pages(folder: Path) -> None:
    """Write trial-settings.md and procedure-settings.md, in MyST Markdown."""
    folder.mkdir(parents=True, exist_ok=True)
    pages = {"trial-settings.md": _trials(), "procedure-settings.md": _procedures()}
    for name, blocks in pages.items():
        path = folder / name
        text = "\n\n".join(block.strip() for block in blocks) + "\n"
        # Sphinx builds a page again whenever its file is touched.
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")


def _trials() -> Iterator[str]:
    yield TRIALS
    yield "## Every trial"
    common = settings_in(Trial)
    shared = Chapter("trial")
    yield from shared.blocks(common)
    for kind in dict.fromkeys(MODELS.values()):
        names = [name for name, each in MODELS.items() if each is kind]
        yield f"(model-{names[0]})=\n## {' and '.join(f'`{name}`' for name in names)}"
        own = [setting for setting in settings_in(kind) if setting not in common]
        yield from Chapter(names[0]).blocks(own)


def _procedures() -> Iterator[str]:
    yield PROCEDURES_PAGE
    yield "## Every procedure"
    yield from Chapter("procedure").blocks(settings_in(Procedure))
    first_names: dict[type, str] = {}
    for name, (kind, preset, summary) in PROCEDURES.items():
        yield f"(procedure-{name})=\n## `{name}`"
        yield summary
        # A procedure that builds on one above lists only what it changes.
        base = next((each for each in kind.__mro__ if each in first_names), Procedure)
        own = [
            setting._replace(default=preset.get(setting.key, setting.default))
            for setting in settings_in(kind)
            if setting.key in preset or setting not in settings_in(base)
        ]
        if base is not Procedure:
            link = f"[`{first_names[base]}`](#procedure-{first_names[base]})"
            yield f"It has the settings of {link}{', but for these' if own else ''}."
        known = {
            each: (f"`{known}`", f"procedure-{known}")
            for each, known in first_names.items()
        }
        yield from Chapter(name, known).blocks(own)
        first_names.setdefault(kind, name)


class Chapter:
    """The settings of one model or procedure. Each class of table is given once."""

    def __init__(
        self, name: str, known: Mapping[type, tuple[str, str]] | None = None
    ) -> None:
        self._name = name
        self._places = dict(known or {})  # a title and a label for each class

    def blocks(
        self, settings: Iterable[Description], prefix: str = ""
    ) -> Iterator[str]:
        rows = []
        new_tables = []
        for setting in settings:
            links = []
            for suffix, kind in setting.tables:
                key = prefix + setting.key + suffix
                if kind not in self._places:
                    self._places[kind] = self._place(key, kind)
                    new_tables.append((key, kind))
                title, label = self._places[kind]
                tag = tag_of(kind)
                links.append(f"[{f'`{tag[1]}`' if tag else title}](#{label})")
            rows.append(_row(setting, links))
        if rows:
            heading = "| Setting | Meaning | Unit | Range | Default |"
            yield "\n".join([heading, "|---|---|---|---|---|", *rows])
        for key, kind in new_tables:
            title, label = self._places[kind]
            yield f"({label})=\n### {title}"
            yield from self.blocks(settings_in(kind), f"{key}.")

    def _place(self, key: str, kind: type[Settings]) -> tuple[str, str]:
        title = f"`{key}`"
        if tag := tag_of(kind):
            title += f', with `{tag[0]} = "{tag[1]}"`'
            key += f"-{tag[1]}"
        words = re.findall("[a-z0-9]+", f"settings {self._name} {key}".lower())
        return title, "-".join(words)


def _row(setting: Description, links: list[str]) -> str:
    allowed = _escaped(setting.range)
    if links:
        allowed += f". See {', '.join(links)}"
    cells = [
        f"`{setting.key}`",
        _escaped(setting.meaning),
        setting.unit,
        allowed,
        _default(setting),
    ]
    return f"| {' | '.join(cells)} |"


def _escaped(text: str) -> str:
    """Code stays as it is, and quoted choices become code, to keep their quotes."""
    parts = re.split(r"(`[^`]*`)", text)
    for place in range(0, len(parts), 2):
        plain = re.sub(r"[*_<\[\]$]", r"\\\g<0>", parts[place])
        parts[place] = re.sub(
            r'"[^"]*"', lambda quoted: "`" + quoted[0].replace("\\", "") + "`", plain
        )
    return "".join(parts).replace("|", r"\|")


def _default(setting: Description) -> str:
    if setting.is_required:
        return "Required"
    if setting.default in (None, "", (), [], {}):
        return "Not set"
    if isinstance(setting.default, dict):
        ((_, kind), *_) = setting.tables
        members = settings_in(kind)
        if all(each.default == setting.default[each.key] for each in members):
            return "Its own defaults"
    return f"`{inline_toml(setting.default)}`"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_pages(Path(sys.argv[1]))
