"""The settings that the gray whale program repeats at the top of its output."""

from typing import Any

from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.output_headings import CHOICES, SIGNATURE

_AS_READ = {
    "name": "CASE",
    "description": "TITLE",
    "years": "NYEAR",
    "year_zero": "IYRMAN",
    "immigration": "IMMIREF",
    "pcfg_share_in_winter": "HPCFG1",
    "pcfg_share_in_south": "HPCFG2",
    "maximum_age": "MAXAGE",
    "catch_bias": "BIASC",
    "density_lag": "ILAG",
    "die_offs": "NEVENT",
    "missed_match": "PFNEG",
    "first_false_match": "PFPOS1",
    "final_false_match": "PFPOS2",
    "loss_rate": "PRSTRK",
    "survey_interval": "IFREQ1",
    "survey_interval_pcfg": "IFREQ1",  # the program prints the north's again
    "calving_interval": "NY",
    "aboriginal_multiplier": "ABOMUL",
    "draws_file": "FILNAM",
}
_BY_STOCK = {
    "catch_sex_ratio": "CRATIO",
    "final_need": "NEEDF",
    "cv": "CV1EST",
    "block_years": "IQUOTA",
}


def heading_of(deck: GrayDeck, replicates: int) -> dict[str, Any]:
    values = deck.values
    heading = {name: values[setting] for name, setting in _AS_READ.items()}
    heading["signature"] = SIGNATURE
    heading["replicates"] = replicates
    heading["first_year"] = values["IYRPRJ"] - values["IYRMAN"]
    heading["target_year"] = values["IYRTAR"] - values["IYRMAN"]
    for name, (setting, words) in CHOICES.items():
        heading[name] = values[setting]
        heading[f"{name}_words"] = words[values[setting]]
    # The program prints the two ends of the north's prior.
    heading["msyl"], heading["msyl_pcfg"] = deck.priors["MSYL1"].parameters[:2]

    for stock, suffix in (("1", ""), ("2", "_pcfg")):
        for name, setting in _BY_STOCK.items():
            heading[name + suffix] = values[setting + stock]
        biases = list(trends.survey_biases(values, stock).values())
        heading[f"first_bias{suffix}"] = biases[0]
        heading[f"final_bias{suffix}"] = biases[-1]
        low, high = deck.priors[f"MSYR{stock}"].parameters[:2]
        heading[f"msyr{suffix}"] = low
        if high != low:
            heading[f"highest_msyr{suffix}"] = high
    return heading
