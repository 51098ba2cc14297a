"""The values that several operating models assume unless a trial says otherwise."""

# Yield peaks at 60% of K when density dependence has this exponent, because
# (z + 1) MSYL^z = 1 (Punt, AWMP-Lite, below eq. 1).
USUAL_MSYL = 0.6
USUAL_EXPONENT = 2.39

SEX_COUNT = 2
EVEN_SEXES = 1 / SEX_COUNT  # the share of males

# Where years count from the first of management, and no real surveys came before.
FIRST_SURVEY_YEAR = -1
