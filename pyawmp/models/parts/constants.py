"""The values that several operating models assume unless a trial says otherwise."""

from pyawmp.kernels.equations.control_laws import SLA_EXPONENT, SLA_MSYL

# The IWC's usual yield curve, which its SLAs assume too. The two go together, because
# (z + 1) MSYL^z = 1 (Punt, AWMP-Lite, below eq. 1).
USUAL_MSYL = SLA_MSYL
USUAL_EXPONENT = SLA_EXPONENT

SEX_COUNT = 2
EVEN_SEXES = 1 / SEX_COUNT  # the share of males

# Where years count from the first of management, and no real surveys came before.
FIRST_SURVEY_YEAR = -1

# The IWC's programs take this for two pi, which is 6.283185, in their normal deviates.
LEGACY_FULL_TURN = 6.238319
LEGACY_CV_SEEDS = 100_000  # they make a survey's seed as a uniform number times this
GREATEST_SEED = 1_618_033
