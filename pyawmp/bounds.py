"""The stated limits on input.

All are well above real use, and are checked before any work.
"""

MOST_REPLICATES = 1_000_000
MOST_YEARS = 2000
MOST_KEPT_REPLICATE_YEARS = 20_000_000  # when trajectories are kept
MOST_HISTORY_YEARS = 5000
MOST_SURVEYS = 1000
MOST_TABLE_ROWS = 100_000
MOST_WORKBOOK_CELLS = 1_000_000
MOST_PRIOR_DRAWS = 20_000_000
MOST_RESAMPLES = 50_000
MOST_INDIVIDUALS = 2_000_000
MOST_SWEEP_VALUES = 1000
MOST_THREADS = 1024
MOST_ANIMALS = 1e12
MOST_INPUT_BYTES = 20_000_000
MOST_OUTPUT_BYTES = 2_000_000_000  # for RESTEST and the like, when read back
LARGEST_NUMBER = 1e300  # in size; a test against it refuses NaN and infinity too
MOST_ROUNDS = 10_000  # of 100,000 draws each, in the gray whale program's conditioning
LONGEST_NAME = 200  # letters, of a trial or a label
