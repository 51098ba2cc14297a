"""The small-population trials: their settings and statistics."""

from typing import ClassVar, Literal

from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.small.model import SmallModel
from pyawmp.models.small.spec import PAPERS_REPLICATES, IndividualStock, SmallSurveys
from pyawmp.models.trial import Replicates, Trial
from pyawmp.trajectories import Scoring, Trajectories


class SmallTrial(Trial, frozen=True, kw_only=True):
    """A small stock of whole animals. It has the settings of every `Trial` too.

    Attributes
    ----------
    stock : IndividualStock
        A stock of whole animals, in which a calf dies with its mother.
    surveys : SmallSurveys
        Sightings surveys of 1+ animals, from the year before management.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("small-1a").stock.size
    300.0
    """

    replicates: Replicates = PAPERS_REPLICATES
    scale_by: Literal["pristine"] = "pristine"
    stock: IndividualStock
    surveys: SmallSurveys = SmallSurveys()

    family: ClassVar[str] = "small"

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> SmallModel:
        return SmallModel(
            stock=self.stock,
            surveys=self.surveys,
            seed=self.seed,
            replicates=self.replicates,
            years=self.years,
            numerics=numerics,
            backend=backend,
            threads=threads,
        )

    @classmethod
    def statistics(cls, run: Trajectories, scoring: Scoring) -> dict[str, Floats]:
        is_extinct = run.one_plus[:, -1] == 0
        return Trial.statistics(run, scoring) | {"extinction": is_extinct.astype(float)}

    def overridden_settings(self) -> dict[str, str]:
        if not self.stock.resilience:
            return {}
        return {"stock.msyr": "while stock.resilience is given"}
