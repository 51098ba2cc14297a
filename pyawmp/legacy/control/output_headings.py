"""The lines in which each control program repeats its deck's settings."""

from pyawmp.legacy.control.output_lines import Line, Number, Text

SIGNATURE = "F2TST: V9"

_PARTS = ("1+ population", "Mature population")
# By name in the heading, a switch and the words for each of its values.
CHOICES = {
    "msyr_component": ("OPTF", _PARTS),
    "msyl_component": ("OPMSYL", _PARTS),
    "density_component": ("OPTDD", _PARTS),
    "bias_form": ("OPTB", ("Linear bias", "Sinusoidal bias")),
    "exact_surveys": ("OPTDET", ("Stochastic", "Deterministic")),
}

TITLE = Line(" CASE: ", Text("name", 10), "     PROGRAM: ", Text("signature", 0))


def _whole(label: str, name: str) -> Line:
    return Line(f" {label:39}", Number(name, 6, is_count=True))


def _choice(label: str, name: str) -> Line:
    return Line(*_whole(label, name).pieces, "    ", Text(f"{name}_words", 50))


def _real(label: str, name: str, tag: str = "") -> Line:
    return Line(f" {label:33}{tag:>8}", Number(name, 8, 3))


def _bias(label: str, suffix: str = "") -> Line:
    first = _real(label, f"first_bias{suffix}", "Initial:")
    return Line(*first.pieces, "  Final: ", Number(f"final_bias{suffix}", 8, 3))


def _words(label: str, name: str, width: int) -> Line:
    return Line(f" {label:39}", Text(name, width))


def as_range(line: Line) -> Line | None:
    """The longer form of an MSY rate's line, for a prior with two ends."""
    if not line.numbers or line.numbers[0].name not in ("msyr", "msyr_pcfg"):
        return None
    highest = Number(f"highest_{line.numbers[0].name}", 8, 3)
    return Line(*line.pieces, "   to: ", highest)


_COMPONENTS = (
    _choice("Option specifying MSYR", "msyr_component"),
    _choice("Option specifying MSYL", "msyl_component"),
    _choice("Option specifying density dependence", "density_component"),
    _choice("Variable bias option", "bias_form"),
)
_EXACT_SURVEYS = _choice("Data generation (abundance & age)", "exact_surveys")
_EXTENT = (
    _whole("Number of trials", "replicates"),
    _whole("Number of years in simulation", "years"),
    _whole("Year projection begins", "first_year"),
    _whole("Year 0 for calculations", "year_zero"),
)
_MAXIMUM_AGE = _whole("Maximum age class", "maximum_age")
_DYNAMICS = (
    _real("Historic catch bias", "catch_bias", "BIASC"),
    _whole("Density dependent time lag", "density_lag"),
    _whole("Number of epidemics", "die_offs"),
)
_CALVING_AND_TARGET = (
    _whole("Minimum calving interval", "calving_interval"),
    _whole("Target year", "target_year"),
)
_DRAWS_FILE = _words("Parameter file", "draws_file", 12)
_FORMAT_LABEL = " Fishery 2: Bowheads;  format".ljust(40)

GRAY_HEADING = (
    *_COMPONENTS,
    _EXACT_SURVEYS,
    *_EXTENT,
    _real("MSYL (North)", "msyl"),
    _real("MSYL (PCFG)", "msyl_pcfg"),
    _real("MSY rate (North)", "msyr"),
    _real("MSY rate (PCFG)", "msyr_pcfg"),
    _real("Immigration rate", "immigration"),
    _real("Prob (Dec-May)=PCFG", "pcfg_share_in_winter"),
    _real("Prob (South)=PCFG", "pcfg_share_in_south"),
    _MAXIMUM_AGE,
    _real("Future catch ratio (North)", "catch_sex_ratio", "CRATIO"),
    _real("Future catch ratio (PCFG)", "catch_sex_ratio_pcfg", "CRATIO"),
    *_DYNAMICS,
    _real("Level of need (North)", "final_need", "Final"),
    _real("Level of need (PCFG)", "final_need_pcfg", "Final"),
    _bias("Bias in abundance ests (North)"),
    _bias("Bias in abundance ests (PCFG)", "_pcfg"),
    _real("Prob (PCFG=North stock)", "missed_match"),
    _real("Prob (North=PCFG stock) (yr 0)", "first_false_match"),
    _real("Prob (North=PCFG stock) (yr 99)", "final_false_match"),
    _real("Prob (struck & lost)", "loss_rate"),
    _real("Expected value of CV est (North)", "cv", "CV(est)"),
    _real("Expected value of CV est (PCFG)", "cv_pcfg", "CV(est)"),
    _whole("Frequency of abundance ests (North)", "survey_interval"),
    _whole("Frequency of abundance ests (PCFF)", "survey_interval_pcfg"),
    _whole("Length of quota period (North)", "block_years"),
    _whole("Length of quota period (PCFG)", "block_years_pcfg"),
    *_CALVING_AND_TARGET,
    _real("Aboriginal catch multiplier", "aboriginal_multiplier", "ABOMUL"),
    _DRAWS_FILE,
    Line(
        _FORMAT_LABEL,
        "(I4,1x,I4,1x,6F8.0,12F8.2,2(F8.1,F8.4),2F8.0,2F8.1,2F8.0,",
        "         6(I8),3(F8.2))",
    ),
)

GREENLAND_HEADING = (
    *_COMPONENTS,
    _choice("Option for specifying CVtrue", "cv_option"),
    _EXACT_SURVEYS,
    _choice("Population model", "population_model"),
    *_EXTENT,
    _real("MSYL", "msyl"),
    _real("MSY rate", "msyr"),
    _MAXIMUM_AGE,
    _real("Future catch ratio", "catch_sex_ratio", "CRATIO"),
    *_DYNAMICS,
    _real("Level of need", "final_need", "Final"),
    _bias("Bias in abundance estimates"),
    _real("CV of abundance estimates", "true_cv", "CV(true)"),
    _real("Expectation value of CV estimate", "cv", "CV(est)"),
    Line(
        *_real("Birth stochasticity parameters", "birth_correlation", "RHO").pieces,
        "  SIGEPS**2:",
        Number("birth_variance", 12, 9),
    ),
    _whole("Frequency of abundance estimates", "survey_interval"),
    _whole("Length of quota period", "block_years"),
    *_CALVING_AND_TARGET,
    _whole("No.of Monte Carlo replicates to set RY", "yield_replicates"),
    _DRAWS_FILE,
    Line(_FORMAT_LABEL, "(I4,1x,I4,6F8.0,F9.1,5F8.0)"),
)
