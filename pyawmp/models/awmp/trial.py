"""What the trials of the two aboriginal whaling models have in common."""

from typing import Any, ClassVar

from pyawmp.models.awmp.data import Data
from pyawmp.models.awmp.spec import Conditions, HuntSettings, SurveySettings
from pyawmp.models.trial import Replicates, Trial
from pyawmp.trajectories import Scoring


class AwmpTrial(Trial, frozen=True, kw_only=True):
    """A real stock under an aboriginal hunt. It has the settings of every `Trial` too.

    Attributes
    ----------
    stock : AgeSexStock or LiteStock
        The true stock.
    data : Data
        The stock's past catches and surveys.
    hunt : HuntSettings
        The hunt under management. It takes its limit or its need, whichever is less.
    surveys : SurveySettings
        How often the stock is surveyed in future, and with what errors.
    conditions : Conditions
        What acts on the stock besides the catch.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("BE01").hunt.first_year
    2003
    """

    replicates: Replicates = 100
    stock: Any
    data: Data
    hunt: HuntSettings
    surveys: SurveySettings
    conditions: Conditions = Conditions()

    family: ClassVar[str] = "awmp"

    @property
    def scoring(self) -> Scoring:
        return Scoring(self.family, self.scale_by, self.hunt.block_years)

    @property
    def managed_years(self) -> range:
        return range(self.hunt.first_year, self.hunt.first_year + self.years)

    @property
    def first_reported_year(self) -> int:
        """Procedures see no earlier catch."""
        return int(self.stock.start_year)
