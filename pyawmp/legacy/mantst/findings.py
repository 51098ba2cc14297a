"""What a check of one of MANTST's decks reports."""

from typing import get_args

from pyawmp.legacy.shared.findings import Finding
from pyawmp.models.rmp.errors import Part


class MantstFinding(Finding):
    program = "MANTST"
    refusals = get_args(Part)  # the parts of a stock that can fail to be set up
