"""The labels and numbers that a reader sees in COPY.DAT and MANAGE.DAT."""

import re
from dataclasses import replace

from pyawmp.legacy.control.decks import priors
from pyawmp.legacy.control.decks.layout import Layout, PriorPlace
from pyawmp.legacy.control.decks.trial_file import FILE_NAMES
from pyawmp.legacy.shared.alignment import GAP, Line, Place
from pyawmp.legacy.shared.labels import apparent_setting, written_value
from pyawmp.legacy.shared.settings import Setting
from pyawmp.legacy.shared.sheet import HARD_SPACE, Sheet

_MOST_LINES = 250
_LONGEST_LINE = 300
_LABEL_START = 37  # counted from 0
_LABEL_WIDTH = 8
_ROLES = ("minimum", "maximum", "mean", "standard deviation")
_DISTRIBUTION = re.compile(r"\b(?:D?UNIF|DISC|LOG|BETA|I?NORM|INTEGER|GAMMA)\w*")
# The words on each line of MANAGE.DAT, in the order in which they are tried.
_MANAGEMENT_WORDS = {
    "MANAGE": r"MANAGE:|HUNT:|STRIKE LIMITS|INCIDENTAL",
    "DOCON": r"CONDITION",
    "CCONST1": r"CONSTANT.*NORTH",
    "CCONST2": r"CONSTANT.*PCFG",
    "CCONST": r"CCONST:|CONSTANT STRIKES",
    "PCFGCASE": r"PCFGCASE",
    "NRY": r"\bN?RY\b|REPLACEMENT",
    "SLAOPT": r"SLAOPT|SLA:|CATCH=",
    GAP: r"MONTH|^\s*END\s*$",
}


class Marks:
    """What each line of COPY.DAT is marked as, and what belongs on each."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.layout = layout
        names = {*FILE_NAMES}
        for setting in layout.settings:
            names |= {setting.name, setting.alias}
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self._labels = re.compile(rf"(?<![\w.])(?:{choices})(?!\w)", re.ASCII)
        self.lines = [self._line(text) for text in sheet.lines[:_MOST_LINES]]
        self._unmark_title()

    def label(self, text: str) -> re.Match[str] | None:
        """The one that is in the labels' columns, or stands apart before a number."""
        text = _plain(text)
        found = [
            match
            for match in self._labels.finditer(text)
            if abs(match.start() - _LABEL_START) <= 4
            or len(match[0]) > _LABEL_WIDTH
            or _stands_apart(match)
        ]
        return min(found, key=lambda x: abs(x.start() - _LABEL_START), default=None)

    def number(self, text: str, setting: Setting) -> str | None:
        """The number that a reader would take for this setting."""
        label = self.label(text)
        if label:
            rest = HARD_SPACE.sub(" ", text)[label.end() :]
            found = apparent_setting(f"{setting.name} {rest}", setting, [setting])
            if found and found[0]:
                return found[1]
        return apparent_number(text, setting)

    def places(self) -> list[Place]:
        gap = Place(GAP, frozenset([GAP]), None)
        places = [
            Place("the case's name", frozenset(["CASE"]), None, "columns 37-46"),
            Place("the title", frozenset([GAP]), None),
            gap,
        ]
        places += [
            Place(name, frozenset([name]), None, "columns 46-57") for name in FILE_NAMES
        ]
        for setting in self.layout.settings:
            if setting.skipped_before is not None:
                places.append(gap)
            places.append(_place_of(setting))
        if self.layout.has_priors_heading_apart:
            places.append(gap)
        for prior in priors.places_in(self.layout, {"OPTI": self._value("OPTI")}):
            places += self._prior_places(prior, len(places))
        return places

    def _prior_places(self, prior: PriorPlace, index: int) -> list[Place]:
        heading = priors.heading_name(prior.name)
        own = [line for line in self.lines if line.keys == {heading}]
        kind = "U"
        for line in own[:1] or self.lines[index : index + 1]:
            is_headless_normal = line.keys == {"mean"}
            kind = (
                "N" if is_headless_normal else apparent_distribution(line.text) or "U"
            )
        places = [Place(heading, frozenset([heading]), False, "column 46")]
        for setting in priors.parameter_settings(prior.name, kind):
            # The IWC's decks call a beta's shapes its minimum and maximum.
            roles = _ROLES if kind in "BG" else [setting.label]
            places.append(Place(setting.name, frozenset(roles), True, setting.span))
        return places

    def _value(self, name: str) -> float | None:
        for setting in self.layout.settings:
            if setting.name == name:
                index = self.layout.settings.index(setting) + len(FILE_NAMES) + 3
                own = [line for line in self.lines if name in line.keys]
                for line in own[:1] or self.lines[index : index + 1]:
                    return written_value(self.number(line.text, setting) or "0")
        return None

    def _line(self, text: str) -> Line:
        number = apparent_number(text, self.layout.settings[0])
        return Line(text, frozenset(self._keys(text)), number is not None)

    def _keys(self, text: str) -> list[str]:
        plain = _plain(text)
        if not plain.strip():
            return [GAP]
        if re.match(r"\s*PRIOR (FOR|OF)\b", plain):
            words = plain[: priors.KIND_COLUMN - 1]
            every = self.layout.priors
            own = [
                each
                for each in every
                if re.search(rf"{each.hint}|OF {each.name}:", words)
            ]
            return [priors.heading_name(each.name) for each in own or every]
        if label := self.label(text):
            return self._labelled(label[0], plain[: label.start()])
        if re.search(r"\sCASE\s+\w+\s*$", plain):
            return ["CASE"]
        return [role for role in _ROLES if plain.lstrip().startswith(role.upper())]

    def _labelled(self, label: str, words: str) -> list[str]:
        bearers = [x for x in self.layout.settings if label in (x.name, x.alias)]
        hinted = [x for x in bearers if x.hint and re.search(x.hint, words)]
        return [each.name for each in hinted or bearers] or [label]

    def _unmark_title(self) -> None:
        """A title is free text, which may happen to look like any other line."""
        if len(self.lines) < 2 or self.lines[1].keys <= {GAP}:
            return
        title = self.lines[1]
        is_only_one = sum(line.keys == title.keys for line in self.lines) == 1
        is_setting = len(title.keys) == 1 and not title.keys & {"CASE", *_ROLES}
        if not (is_only_one and is_setting):
            self.lines[1] = Line(title.text, frozenset(), False)


def management_marks(sheet: Sheet, layout: Layout) -> tuple[list[Line], list[Place]]:
    """What each line of MANAGE.DAT is marked as, and what belongs on each."""
    places = [Place("MANAGE", frozenset(["MANAGE"]), None, "column 1")]
    places += map(_place_of, layout.management)
    names = {GAP, *(place.name for place in places)}
    lines = []
    for text in sheet.lines[: 2 * len(places)]:
        keys = [
            name
            for name, words in _MANAGEMENT_WORDS.items()
            if name in names and re.search(words, _plain(text))
        ]
        number = apparent_number(text, layout.management[0])
        lines.append(Line(text, frozenset(keys[:1]), number is not None))
    return lines, places


def apparent_number(text: str, setting: Setting) -> str | None:
    """The number in or near a setting's columns, whatever the line's label."""
    unlabelled = replace(setting, name="NO_LABEL")
    found = apparent_setting(text, unlabelled, [unlabelled])
    return found[1] if found else None


def apparent_distribution(text: str) -> str | None:
    """The first letter of a distribution's name in or near its column."""
    plain = _plain(text)
    word = _DISTRIBUTION.search(plain, priors.KIND_COLUMN - 6)
    letter = word[0][0] if word else plain[priors.KIND_COLUMN - 1 :][:1]
    return letter if letter in priors.DISTRIBUTIONS else None


def _place_of(setting: Setting) -> Place:
    return Place(setting.name, frozenset([setting.name]), True, setting.span)


def _stands_apart(label: re.Match[str]) -> bool:
    before = label.string[: label.start()]
    is_apart = not before or before.endswith(("  ", "\t"))
    return is_apart and bool(re.match(r"[\s=:]+[-+.]?\d", label.string[label.end() :]))


def _plain(text: str) -> str:
    """In capitals, and with every letter in its column."""
    text = HARD_SPACE.sub(" ", text[:_LONGEST_LINE])
    return text.encode("ascii", "replace").decode().upper()
