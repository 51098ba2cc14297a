"""The names of the fin whale program's files, spelt as it opens them."""

DECK = "copyna.dat"
MANAGEMENT = "manage.dat"
VARIANT = "nafpar.par"
DRAWS = "nafcon.dat"
SEEDS = "random.num"
SURVEYS = "surveyn.dat"
SEXED_CATCHES = "catbysex.dat"
BEST_SERIES = "B"  # of catches, which the CLA always sees

# Only conditioning uses these, but a projection reads them too.
TAGS = "tags.dat"
AGES = "catchbyage.dat"
EFFORT = "CPUE.dat"

OUTPUT_SUFFIX = ".restest"


def catches(series: str) -> str:
    return f"cat-{series}.dat"
