"""What a column's heading says that it holds."""

import re
import unicodedata
from enum import IntEnum
from typing import NamedTuple


class Clarity(IntEnum):
    WEAK = 0  # n, number: these fit many things
    PARTIAL = 1  # corrected abundance, commercial catch
    PLAIN = 2  # estimate, total catch


class Meaning(NamedTuple):
    role: str
    clarity: Clarity


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FILLER = _vocabulary("a and by for in of on the")
_COUNTING = _vocabulary(
    "animals count individuals n no nos nr num number numbers whales"
)
_YEAR = _vocabulary("date season seasons year years yr")

_CATCH = _vocabulary(
    "catch catches caught harvest harvested kill killed kills removal removals "
    "strike strikes take taken takes"
)
_TOTAL = _vocabulary("all annual both sex sexes total")
_LANDED = _vocabulary("landed landings")
_LOST = _vocabulary("bycatch incidental loss losses lost")
_SEXES = {
    "males": _vocabulary("m male males"),
    "females": _vocabulary("f female females"),
    "unsexed": _vocabulary(
        "indet indeterminate u undet undetermined unidentified unk unknown "
        "unrecorded unsexed unspecified"
    ),
}
_ABOUT_A_CATCH = _vocabulary(
    "allowed average cpue cum cumulative effort length limit limits mean need per "
    "percent proportion quota quotas rate ratio running share size tac"
)

_ESTIMATE = _vocabulary("abund abundance est estimate estimates nhat population")
_CENTRAL = _vocabulary("best mean median point size total")
_CV = _vocabulary("cv cvs")
_STANDARD_ERROR = _vocabulary("sd se stderr stdev")
_BOUND = _vocabulary(
    "bound ci cl confidence hi high interval lci lcl limit limits lo low lower lwr max "
    "maximum min minimum nmin percentile uci ucl upper upr"
)
_ABOUT_A_SURVEY = _vocabulary(
    "df effort esw g group groups k l pod pods school schools sightings var variance"
)

_GROUPING = _vocabulary(
    "area population region species stock stratum subarea substock scenario series"
)
_REMARK = _vocabulary(
    "comment comments method note notes ref reference references remark remarks "
    "source sources"
)
_UNITS = _vocabulary("cm deg degrees ft hours km m nm nmi sq")
_QUALIFIERS = _vocabulary("adjusted corrected final revised")
_BOOKKEEPING = _vocabulary(
    "boats catchers code day days id index lat latitude lon longitude month page row "
    "vessels"
)

_SCALED = re.compile(
    r"(?<!\d)1?[,.' ]?000(?!\d)|thousand|hundred|million|[x\u00d7*] ?10|10(\^|\u00b3)"
    r"|\(k\)|\(t\)|_k\b|\b100'?s\b|squared|(cv|se) ?(\^ ?2|\u00b2)"
    r"|\btonnes?\b|\btons?\b|\bkg\b|(?<![a-z])(log|ln)(?![a-z])"
)
_SYNONYMS = {
    r"\b([a-z])\. ?([a-z])\b": r"\1\2",
    r"\bs e\b|\b(standard|std)[\W_]*(error|err|deviation|dev)\b": " se ",
    r"coef\w*[\W_]+(of[\W_]+)?var\w*": " cv ",
    r"\bn[\W_]+hat\b|\bn\u0302": " nhat ",
    r"\bnot[\W_]+(known|sexed|recorded|determined)|^\?$|sex ?\?|catch \?": " unknown ",
    r"(/|\bper[\W_]+)(year|yr|annum|season)\b": " ",
    r"\b(relative|rel)[\W_]+se\b|\brse\b|\bse(?=\W*%)|(?<=%)\W*se\b": " cv ",
    r"\b[lu](9[059]|80)\b": " limit ",
    # A pivot table's "Count of Catch" counts rows, and not animals.
    r"\bcount of (?=catch|kill|strike)": " effort ",
    r"%|\bpct\b|\bper cent\b": " percent ",
    "\u2642": " males ",
    "\u2640": " females ",
}


def words_of(heading: str) -> frozenset[str]:
    text = unicodedata.normalize("NFD", heading[:200].lower())
    for pattern, word in _SYNONYMS.items():
        text = re.sub(pattern, word, text)
    return frozenset(re.findall(r"[a-z]+", text)) - _FILLER


def _main_words(heading: str) -> frozenset[str]:
    """Those outside brackets, which hold units and asides."""
    return words_of(re.sub(r"\(.*?\)|\[.*?\]", " ", heading[:200]))


def year_meaning(heading: str) -> Meaning | None:
    words = _main_words(heading)
    if not words & _YEAR or len(words) > 3:
        return None
    is_plain = words <= _YEAR | {"calendar", "catch", "survey"}
    return Meaning("year", Clarity.PLAIN if is_plain else Clarity.PARTIAL)


def names_years(heading: str) -> bool:
    # The quick search spares most cells the full treatment.
    hint = re.search("date|season|year|yr", heading[:200], re.IGNORECASE)
    return hint is not None and year_meaning(heading) is not None


def catch_meaning(heading: str) -> Meaning | None:
    words = words_of(heading)
    if words & (_ABOUT_A_CATCH | {"pregnant"}) or is_remark(heading):
        return None
    ordinary = _CATCH | _TOTAL | _COUNTING
    sexes = [sex for sex, names in _SEXES.items() if words & names]
    if len(sexes) == 1 and not words & _LOST:
        is_plain = words <= ordinary | _SEXES[sexes[0]]
        return Meaning(sexes[0], Clarity.PLAIN if is_plain else Clarity.PARTIAL)
    names_catch = (
        bool(words & (_CATCH | {"total"})) or words == {"all"} or len(sexes) > 1
    )
    if names_catch and words <= ordinary.union(*_SEXES.values()):
        return Meaning("catch", Clarity.PLAIN)
    if words & _CATCH or _main_words(heading) == {"total"}:
        return Meaning("catch", Clarity.PARTIAL)
    if words & _LANDED:
        return Meaning("catch", Clarity.PARTIAL)
    main = _main_words(heading)
    return Meaning("catch", Clarity.WEAK) if main and main <= _COUNTING else None


def survey_meaning(heading: str) -> Meaning | None:
    words = words_of(heading)
    if words & _BOUND or is_remark(heading):
        return None
    ordinary = _ESTIMATE | _CENTRAL | _COUNTING | {"survey"}
    for role, names in (("cv", _CV), ("se", _STANDARD_ERROR)):
        if words & names:
            is_plain = words <= ordinary | names | {"percent"}
            return Meaning(role, Clarity.PLAIN if is_plain else Clarity.PARTIAL)
    main = _main_words(heading)
    if main & (_ABOUT_A_SURVEY - {"k"} | _CATCH) or words & {
        "density",
        "percent",
        "rate",
    }:
        return None
    if words & _ESTIMATE:
        is_plain = words <= ordinary
        return Meaning("estimate", Clarity.PLAIN if is_plain else Clarity.PARTIAL)
    is_vague = main and main <= _CENTRAL | _COUNTING
    return Meaning("estimate", Clarity.WEAK) if is_vague else None


def is_surely_no_catch(heading: str) -> bool:
    """Every word must be known, since 'Catch over quota' is a catch."""
    of_surveys = _ESTIMATE | _CV | _STANDARD_ERROR | _BOUND | _ABOUT_A_SURVEY
    words = _main_words(heading) | (words_of(heading) & {"percent"})
    about_catch = _ABOUT_A_CATCH.union(
        _CATCH, _TOTAL, _COUNTING, _UNITS, *_SEXES.values()
    )
    if words & _ABOUT_A_CATCH and words <= about_catch:
        return True
    about_surveys = of_surveys | _CENTRAL | _COUNTING | _QUALIFIERS | {"survey"}
    return bool(words & of_surveys and words <= about_surveys) or _is_label(heading)


def is_surely_no_estimate(heading: str) -> bool:
    others = _BOUND | _ABOUT_A_SURVEY | _CV | _STANDARD_ERROR | _CATCH | {"percent"}
    return bool(words_of(heading) & others) or _is_label(heading)


def is_corrected_estimate(heading: str) -> bool:
    ordinary = _ESTIMATE | _CENTRAL | _COUNTING | _QUALIFIERS | {"survey"}
    return words_of(heading) <= ordinary


def is_part_of(heading: str, whole: str) -> bool:
    """Whales landed or lost are among those struck, and the pregnant among females."""
    words = words_of(heading)
    is_of_strikes = bool(words_of(whole) & {"strike", "strikes"})
    outcomes = _LANDED | _COUNTING | {"lost", "struck"}
    return "pregnant" in words or (is_of_strikes and bool(words) and words <= outcomes)


def names_other_deaths(heading: str) -> bool:
    """Whether these animals died outside the hunt."""
    causes = {
        "bycatch",
        "bycatches",
        "entangled",
        "entanglements",
        "incidental",
        "ship",
    }
    return bool(words_of(heading) & causes)


def _is_label(heading: str) -> bool:
    """`Area` labels the rows, but `Area 5` may head that area's catch."""
    if re.search(r"\d", re.sub(r"\(.*?\)", "", heading[:200])):
        return False
    words = _main_words(heading)
    labels = _BOOKKEEPING | _YEAR | _REMARK | _GROUPING | {"survey"}
    known = labels | _COUNTING | _UNITS | {"covered", "data", "surveyed"}
    return bool(words & labels) and words <= known


def is_remark(heading: str) -> bool:
    return bool(_main_words(heading) & _REMARK)


def names_groups(heading: str) -> bool:
    """Whether differing values here would mean differing stocks or series."""
    words = words_of(heading)
    has_units = words & (_UNITS | {"covered", "percent", "size", "surveyed"})
    return bool(words & _GROUPING) and not has_units


def names_areas(heading: str) -> bool:
    words = words_of(heading)
    return bool(words & {"area", "subarea", "region", "stratum"}) and names_groups(
        heading
    )


def is_scaled(text: str) -> bool:
    """Whether the figures are in thousands, weights or logarithms."""
    return bool(_SCALED.search(text[:500].lower()))
