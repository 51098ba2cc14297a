"""Seeded random decks, with MANTST's options combined over realistic ranges."""

import random

from pyawmp.legacy.mantst import layout

ADOPTED_CLA = {
    "PPROB": 0.402,
    "PYMIN": 0.0,
    "PYMAX": 0.05,
    "DTMIN": 0.0,
    "DTMAX": 1.0,
    "PBMIN": 0.0,
    "PBMAX": 1.6667,
    "PSCALE": 4.0,
    "PHASET": 8.0,
    "PHASEP": 0.2,
    "PCYCLE": 5.0,
    "PLEVEL": 0.54,
    "PSLOPE": 3.0,
    "ACCTOL": 0.0001,
    "NOFRULE": 8,
}
OTHER_CLA = {
    "PPROB": (0.3, 0.4102, 0.5, 0.769),
    "PYMIN": (0.005, 0.01),
    "PYMAX": (0.03, 0.1),
    "DTMIN": (0.0, 0.1),
    "DTMAX": (0.95,),
    "PBMIN": (0.2, 0.5),
    "PBMAX": (1.2, 2.0),
    "PSCALE": (1.0, 2.0, 6.0),
    "PHASET": (4.0, 6.5, 10.0),
    "PHASEP": (0.0, 0.1, 0.5),
    "PCYCLE": (1.0, 3.0, 6.0, 10.0),
    "PLEVEL": (0.0, 0.3, 0.45, 0.65),
    "PSLOPE": (1.83, 4.7157, 9.3443),
    "ACCTOL": (0.0005, 0.001),
    "NOFRULE": (1, 2, 3, 4, 5),
}


class Dice(random.Random):
    def between(self, low, high, decimals=2):
        return round(self.uniform(low, high), decimals)

    def sometimes(self, chance, unusual, usual):
        return unusual if self.random() < chance else usual


def write_random_deck(folder, seed, number, version=layout.VERSION_14):
    dice = Dice(f"{seed}-{number}")
    values = _trial(dice)
    values |= _life_history(dice)
    values |= _surveys(dice, values["NYEAR"])
    cla = dict(ADOPTED_CLA)
    if dice.random() < 0.5:
        for name in dice.sample(list(OTHER_CLA), dice.randint(1, 4)):
            cla[name] = dice.choice(OTHER_CLA[name])
    cla["DTMIN"] = min(cla["DTMIN"], cla["PLEVEL"])
    if not cla["PLEVEL"]:
        # MANTST may then try every rule, and the finest take minutes.
        cla["NOFRULE"] = min(cla["NOFRULE"], 5)

    rows = range(values["NTRIAL"])
    if version is layout.VERSION_12:
        values |= _options_of_12(dice)
        cla["PLEVEL"] = cla["PLEVEL"] or 0.1  # it has no NOFRULE to cut those short
    files = {
        "COPY.DAT": _deck_lines(values, version),
        "CLC-N.PAR": [_line(field, cla) for field in version.parameters],
        "RANDOM.NUM": [_seed_line(dice) for _ in rows],
        "DEPL.CSV": [str(dice.between(0.1, 0.95)) for _ in rows],
    }
    if version is layout.VERSION_12:
        files["DEPL.CSV"] = ["A heading", *(_depletion_row(dice) for _ in rows)]
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")


def _trial(dice):
    model = dice.choice([0, 1, 2, 3, 4, 5, 5, 5, 5, 5])
    years = dice.sometimes(0.1, dice.randint(50, 100), dice.randint(5, 40))
    replicates = dice.randint(1, 3)
    depletion = dice.sometimes(
        0.3, dice.choice([0.05, 0.3, 0.99]), dice.between(0.1, 0.95)
    )
    return {
        "OPTRAN": dice.choice([0, 0, 0, 1, 2, 3]),
        "IRAN": dice.randint(1, replicates),
        "OPTB": dice.choice([0, 0, 1, 2, 3]),
        "OPTC": dice.choice([0, 0, 1, 2]),
        "OPTMOD": model,
        "OPTDK": dice.sometimes(0.4 if model == 5 else 0.05, dice.randint(1, 2), 0),
        "OPTDT": dice.sometimes(0.3 if model == 5 else 0.05, 1, 0),
        "OPTDET": dice.sometimes(0.2, 1, 0),
        "OPTSUR": dice.sometimes(0.1, 1, 0),
        "NTRIAL": replicates,
        "NYEAR": years,
        "NPCAT": dice.randint(5, 45),
        "NPPROT": dice.sometimes(0.3, dice.randint(1, 20), 0),
        "MSYL": dice.sometimes(0.5, dice.between(0.35, 0.85), 0.6),
        "MSYR1": dice.sometimes(
            0.2, dice.between(0.05, 0.08), dice.between(0.005, 0.045, 3)
        ),
        "DEPL": depletion,
        "K99": dice.sometimes(0.3, dice.choice([-1.0, -2.0, 0.2, 0.5, 1.0, 2.0]), 0.0),
        "MSYR99": dice.sometimes(0.15, dice.choice([0.25, 0.5, 1.0, 2.0]), 0.0),
        "ISTEP": dice.sometimes(0.12, dice.randint(2, 33), 0),
        "KYEAR": dice.sometimes(0.5, dice.randrange(years), 0),
        "MSYRYR": dice.sometimes(0.5, dice.randrange(years), 0),
        "CATERR": dice.between(0.3, 1.5),
        "INITA": dice.between(0.1, 1),
        "INITZ": dice.between(0.1, 3),
        "OPTDPL": dice.sometimes(0.1, 1, 0),
    }


def _options_of_12(dice):
    return {
        "OPTRAN": dice.sometimes(0.03, dice.randint(2, 3), dice.sometimes(0.2, 1, 0)),
        "OPTB": dice.choice([0, 0, 1, 2]),
        "OPTDPL": dice.sometimes(0.3, 1, 0),
        "DEPLCOL": dice.randint(1, 6),
    }


def _depletion_row(dice):
    return " ".join(str(dice.between(0.1, 0.99)) for _ in range(6))


def _life_history(dice):
    maturity = dice.between(3, 12, 1)
    spread = dice.choice([0.0, 0.5, 1.2, 1.2, 2.0])
    one_ogive = dice.random() < 0.5
    by_survival = dice.random() < 0.25
    young = dice.between(0.7, 0.97) if by_survival else dice.between(0.01, 0.12, 3)
    old = dice.between(0.9, 0.99) if by_survival else dice.between(0.03, 0.12, 3)
    delay = dice.randint(0, 12)
    component = dice.randint(0, 2)
    return {
        "TM": delay,
        "TLAG": dice.sometimes(0.3, delay + dice.randint(0, 10), delay),
        "M": dice.between(0.02, 0.15),
        "MAT1": maturity,
        "MSIG": spread,
        "REC1": maturity if one_ogive else dice.between(1, 12, 1),
        "RSIG": spread if one_ogive else dice.choice([0.0, 0.5, 1.2, 2.0]),
        "MORT1": young,
        "MORT2": old,
        "MORTIP": dice.randint(0, 6) if by_survival else -1,
        "MAXAGE": dice.sometimes(0.4, dice.randint(13, 50), 20),
        "MINMAT": dice.sometimes(0.25, dice.randint(1, 6), 0),
        "ERATE": dice.sometimes(0.2, dice.choice([0.02, 0.05, 0.1]), 0.0),
        "OPTF": dice.sometimes(0.4, dice.randint(0, 2), component),
        "OPTMSYL": dice.sometimes(0.4, dice.randint(0, 2), component),
        "OPTDD": dice.sometimes(0.4, dice.randint(0, 2), component),
    }


def _surveys(dice, years):
    return {
        "IFREQ": dice.choice([-1, 1, 2, 3, 5, 5, 5, 6, 10, 15]),
        "ENDSUR": dice.sometimes(0.2, dice.randrange(years), years),
        "IYRCV": dice.sometimes(0.2, dice.randrange(years), years),
        "BIAS0": dice.sometimes(0.4, dice.between(0.5, 1.5), 1.0),
        "CV1EST": dice.sometimes(0.5, dice.between(0.05, 0.8), 0.2),
        "ETA": dice.choice([0.0, 0.5, 1.0, 1.0, 2.0]),
        "DOFMIN": dice.choice([2.0, 5.0, 5.0, 10.0]),
        "CV2EST": dice.between(0.05, 0.8),
    }


def _line(field, values):
    first, last = field.columns
    value = values[field.name]
    label = field.name if field in layout.PARAMETERS else f"{'':35}{field.name}"
    return f"{label:{first - 1}}{value:>{last - first + 1}}"


def _deck_lines(values, version):
    lines = [f"{'Trial deck':30}CASE  RANDOM", "A random deck"]
    file_line = f"{'File of depletions':45}DEPL.CSV"
    for field in version.deck:
        if not field.is_read(values):
            continue
        if field.name == "DEPLCOL":
            return [*lines, file_line, _line(field, values)]
        if field.skipped_before is not None:
            lines.append(field.skipped_before)
        lines.append(_line(field, values))
        if field.name == "OPTRAN" and values["OPTRAN"] >= 2:
            lines[-1] += f"{values['IRAN']:4d}"
    return [*lines, file_line]


def _seed_line(dice):
    return "".join(f"{-dice.randint(1, 999_999):8d}" for _ in range(5))
