"""Invented inputs for the control programs, and edits to their files."""

import re
from pathlib import Path

from pyawmp.legacy.control.decks.catches import SURVEYS
from pyawmp.legacy.control.decks.check import check_gray, check_greenland
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.need import NEED
from pyawmp.legacy.control.decks.observations import covariance_columns
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.shared.free_format import Table

CHECKS = {"gray": check_gray, "greenland": check_greenland}


def _pairs(text):
    pairs = re.findall(r"(\w+)=(\S+)", text)
    return {name: float(word) if "." in word else int(word) for name, word in pairs}


def _uniform(text):
    found = re.findall(r"(\w+)=([\d.]+)-([\d.]+)", text)
    return {name: Prior("U", (float(low), float(high))) for name, low, high in found}


_COMMON = """NTRIAL=3 NYEAR=20 ISTART=1900 IYRPRJ=1990 IYRMAN=2010 MAXAGE=14 OPTF=0
OPMSYL=0 OPTDD=1 OPTA=0 ILAG=1 NEVENT=3 EVENTS=15 OPTEE=0 OPTHC=0 NY=0 IYRTAR=2004
BIASC=1.0 ICAT1=1988 ICATB=1995 AREC=2.0 ISUR1=2003 IGSURV=2011 OPTDET=0 OPTB=0
DOF=17.0 """
_LIFE = "TRANSA=0-0 JUVS=0.8-0.85 ADULTS=0.93-0.99 INTERVAL=1.5-3.5 MATURITY=4-9 "


def _shared(kind, values, priors, draw):
    names = {"CASE": "GX1", "TITLE": "Invented", "FILNAM": "X.PAR", "MATNAM": "X.DAT"}
    width = len(kind.catch_columns) - 1
    catches = [
        (year, *((year + column) % 7 / 2 for column in range(width)))
        for year in range(1988, 2010)
    ]
    rows = [
        _pairs(draw) | {"ISEED": -seed, "MAT50": seed % 10} for seed in (15, 26, 37)
    ]
    columns = kind.draw_columns
    return {
        "values": names | _pairs(_COMMON + values),
        "priors": _uniform(_LIFE + priors),
        "seeds": [tuple(range(first, first + 5)) for first in (101, 20002, 300003)],
        "catches": Table(kind.catch_columns, catches),
        "draws": Table(columns, [tuple(row[x] for x in columns) for row in rows]),
    }


def _surveys(size):
    return Table(SURVEYS, [(2003 + step, size + step, 0.125) for step in range(4)])


def gray():
    values = """IQUOTA1=5 IQUOTA2=1 OPTK1=0 OPTK2=2 OPTM1=0 OPTM2=1 OPTIMMI=0
    CRATIO1=0.45 CRATIO2=0.55 IMMIREF=1.5 IMMIPOW=1.0 ABOMUL=1.25 NEED01=90.0
    NEEDF1=120.0 NEED02=5.0 NEEDF2=6.0 HPCFG1=0.25 HPCFG2=0.02 FNORTH=0.35 PFNEG=0.1
    PFPOS1=0.015 PFPOS2=0.03 FRACOBS=0.0 PRSTRK=0.4 MONHA=4 INCC1=0.5 INCC2=1.5
    INCC3=1.0 INCC4=2.5 IFREQ1=8 IFREQ2=2 BIASH11=1.0 BIASH21=1.0 BIAS251=1.1
    BIASF1=1.2 BIASH12=0.5 BIASH22=0.5 BIAS252=0.9 BIASF2=0.8 BIASB1=1.0 SDB1=0.0
    BIASB2=0.8 SDB2=0.05 CV1EST1=0.08 CV1EST2=0.12 LINKED=0"""
    priors = """MSYL1=0.6-0.6 MSYL2=0.65-0.65 MSYR1=0.04-0.04 MSYR2=0.03-0.03
    TARGET1=10-20 TARGET2=0.05-0.1 CVADD1=0-0.3 CVADD2=0-0.2 K1=15-40 K2=0.2-0.6
    CVADDC=0.1-0.5 EXTRAS=0.6-1"""
    draw = """AGEJ=0 SURA=0.97 MSYL1=0.6 MSYR1=0.04 MSYL2=0.65 MSYR2=0.03 SURJ1=0.8
    SURJ2=0.7 K1=25000.0 PINIT1=12000.0 PTARG1=15000.0 K2=300.0 PINIT2=120.0
    PTARG2=160.0 PREG1=0.4 PREG2=0.4 CVADD1=0.15 CVADD2=0.1 CVADDC=0.3 PLAST1=17000.0
    PLAST2=180.0 EXTRAS=0.9"""
    return GrayDeck(
        **_shared(GrayDeck, values, priors, draw),
        management={"MANAGE": " "} | _pairs("DOCON=0 CCONST1=0 CCONST2=0 PCFGCASE=1"),
        surveys=(_surveys(15000.0), _surveys(80.0)),
        tuning=_pairs("Q=0.002 QHIST=0.003 CVADD=0.1 ALFA=0.3 GAMMA=0.7 P0HIST=0.0"),
    )


def greenland():
    values = """IQUOTA=5 ISTOCH=0 OPTK=0 OPTM=0 EVENT1=0 OPTI=0 RHO=0.0 SIGE2=0.0
    CRATIO=0.45 CRATIO2=0.55 CRATIO3=0.6 SIGFEC=0.1 PROWFEC=-0.5 SELSUVM=0.9
    SELSUVF=1.0 CANADA1=1.0 CANADAF=2.0 NEEDI=2 STRATG=0 OPTCV=2 IFREQ=6 BIASH1=1.0
    BIASH2=1.0 BIAS25=1.1 BIASF=1.2 CV1EST=0.3 BETA1=2.0 BETA2=5.0 SINDX=1
    ISEEDC=-12345"""
    priors = "MSYL=0.6-0.6 MSYR=0.03-0.03 CVADD=0-0.3 K=2-15 GAMMA=0-2 AR=1-1"
    draw = """AGEJ=0 MSYL=0.6 MSYR=0.03 SURJ=0.8 SURA=0.97 K=8000.0 PINIT=3000.0
    PTARG=4000.0 CVADD=0.2 AR=1.0 PREG=0.4 GAMMA=1.5 PLAST=4500.0 Q1=1.0 SIG1=0.0
    Q2=1.0 SIG2=0.25 Q3=0.5 PBIAS=0.75"""
    deck = GreenlandDeck(
        **_shared(GreenlandDeck, values, priors, draw),
        management={"MANAGE": " "} | _pairs("DOCON=0 NRY=0 CCONST=0 SLAOPT=2"),
        surveys=(_surveys(4000.0),),
        need=Table(NEED, [(year, 8.0, 9.5, 11.0, 30.0) for year in range(2010, 2041)]),
    )
    deck.priors["TARGET"] = Prior("N", (4.0, 0.3, 0.0, 50.0))
    deck.priors["PBIAS"] = Prior("B", (3.0, 2.0))
    return deck


MAKERS = {"gray": gray, "greenland": greenland}


def conditioning(deck):
    """The same deck, with data to condition on in place of its draws."""
    deck.management["DOCON"] = 1
    for series in deck.series:
        spare = (1.0,) * (len(series.columns) - 3)
        rows = [(2004, 900.0, 0.25, *spare), (2007, 950.0, 0.5, *spare)]
        deck.observations[series.name] = Table(series.columns, rows)
        if series.covariance:
            rows = [(2004, 0.06, 0.01), (2007, 0.01, 0.25)]
            deck.observations[series.covariance] = Table(covariance_columns(2), rows)
    deck.draws = Table()
    deck.surveys = ()
    deck.tuning = {}
    deck.need = Table()
    return deck


def write(deck, folder):
    for name, text in deck.files().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def lines_of(path):
    return Path(path).read_text(encoding="utf-8").splitlines()


def save(path, lines):
    Path(path).write_text("".join(line + "\n" for line in lines), encoding="utf-8")


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def _blanks(match):
    return " " * len(match[0])


def follow(fault, intended):
    """Do what a remedy says. Lines to be written afresh come from `intended`."""
    lines = lines_of(fault.file)
    remedy = fault.remedy.partition(", or ")[0]
    rows = [int(each) - 1 for each in re.findall(r"(?<![\w.-])\d+\b", remedy)]
    if remedy.startswith("swap lines"):
        lines[rows[0]], lines[rows[1]] = lines[rows[1]], lines[rows[0]]
    elif remedy.startswith("move line"):
        lines.insert(rows[1], lines.pop(rows[0]))
    elif remedy.startswith("remove line"):
        del lines[rows[0] : rows[-1] + 1]
    elif remedy.startswith("replace line"):
        lines[rows[0]] = intended[rows[0]]
    elif remedy.startswith("insert"):
        count = rows[0] + 1 if remedy.split()[1].isdigit() else 1
        lines[rows[-1] : rows[-1]] = intended[rows[-1] : rows[-1] + count]
    elif remedy.startswith("add the lines"):
        lines += intended[len(lines) :]
    else:
        form = r"write (\S+), and nothing else, within columns (\d+)-(\d+)"
        text, first, last = re.fullmatch(form, remedy).groups()
        line = lines[fault.line - 1].ljust(80)
        start = int(first) - 1
        line = line[:start] + re.sub(r"[-\d.]+", _blanks, line[start:], count=1)
        text = text.ljust(int(last) - int(first) + 1)
        lines[fault.line - 1] = line[: int(first) - 1] + text + line[int(last) :]
    save(fault.file, lines)
