"""The settings that the West Greenland program repeats at the top of its output."""

from typing import Any

from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import paths
from pyawmp.legacy.control.greenland.yields import yield_draws
from pyawmp.legacy.control.output_headings import CHOICES, SIGNATURE

_CV_FORMS = ("", "Read in CVtrue", "CVtr2=CVest2+CVadd2", "CVtr2=CVest2+CVadd2+.1**2")
_MODELS = (
    "Deterministic PellaTomlinson model",
    "Stochastic, no correlation",
    "Stochastic, + correlation",
)
_OWN_CHOICES = {
    "cv_option": ("OPTCV", _CV_FORMS),
    "population_model": ("ISTOCH", _MODELS),
}
_AS_READ = {
    "name": "CASE",
    "description": "TITLE",
    "years": "NYEAR",
    "year_zero": "IYRMAN",
    "maximum_age": "MAXAGE",
    "catch_sex_ratio": "CRATIO",
    "catch_bias": "BIASC",
    "density_lag": "ILAG",
    "die_offs": "NEVENT",
    "cv": "CV1EST",
    "birth_correlation": "RHO",
    "birth_variance": "SIGE2",
    "survey_interval": "IFREQ",
    "block_years": "IQUOTA",
    "calving_interval": "NY",
    "draws_file": "FILNAM",
}
# The program prints these before it has set them.
_UNSET = ("msyl", "final_need", "final_bias", "true_cv")


def heading_of(deck: GreenlandDeck, replicates: int) -> dict[str, Any]:
    values = deck.values
    heading = {name: values[setting] for name, setting in _AS_READ.items()}
    heading |= dict.fromkeys(_UNSET, 0.0)
    for name, (setting, words) in (CHOICES | _OWN_CHOICES).items():
        heading[name] = values[setting]
        heading[f"{name}_words"] = words[values[setting]]
    low, high = deck.priors["MSYR"].parameters[:2]
    if high != low:
        heading["highest_msyr"] = high
    return heading | {
        "signature": SIGNATURE,
        "replicates": replicates,
        "first_year": values["IYRPRJ"] - values["IYRMAN"],
        "target_year": values["IYRTAR"] - values["IYRMAN"],
        "msyr": low,
        "first_bias": paths.survey_biases(values)[values["IYRMAN"] - 1],
        "yield_replicates": yield_draws(deck),
    }
