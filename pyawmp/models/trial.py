"""What every trial file holds."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal

from msgspec import Meta

from pyawmp.bounds import LONGEST_NAME, MOST_REPLICATES
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.world import OperatingModel
from pyawmp.settings import Interval, Settings, Years
from pyawmp.statistics.common import common_statistics
from pyawmp.trajectories import Scoring, Trajectories

FORMAT_VERSION = 1
Replicates = Annotated[int, Meta(ge=1, le=MOST_REPLICATES)]


class Delay(Settings, frozen=True, kw_only=True):
    """The extra years that data take to reach a procedure under management.

    Attributes
    ----------
    surveys : int [years]
        The extra time that an estimate takes to reach the procedure.
    catches : int [years]
        The extra time that a catch takes to reach the procedure.
    """

    surveys: Years = 0
    catches: Years = 0


class Trial(Settings, frozen=True, kw_only=True):
    """A true stock, a way of hunting and surveying it, and a horizon.

    A model is a subclass. It adds its settings as fields, among them a `stock` whose
    `model` is the name that it is registered under, and defines `prepare`.

    Parameters
    ----------
    format_version : int [no unit]
        The version of the trial file's layout.
    name : str
        What results are labelled and saved under. A file's own name is the default.
    description : str
        One line on what the trial is for. It is not inherited.
    notes : str
        What is reconstructed or assumed.
    years : int [years]
        How long management lasts.
    replicates : int [replicates]
        How many futures are simulated. Each has its own random numbers, so a larger run
        begins with the same replicates.
    seed : int [no unit]
        It starts the random numbers of every replicate.
    scale_by : str
        What the statistics of depletion divide by: K, or the same replicate's size in
        that year with limits of zero. They count 1+ animals, or mature ones if their
        name says so.
    delay : Delay, optional
        How long catches and surveys take to reach the procedure.
    procedures : dict
        By a built-in procedure's name, the settings that apply when it is asked for by
        that name.

    Attributes
    ----------
    family : str
        Trials of one family have the same statistics, and are plotted together.
    own_statistics : tuple of str
        The names of any that `statistics` adds, so that they can be tuned to.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("T1-D1").family
    'rmp'
    """

    format_version: Annotated[int, Meta(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    name: Annotated[str, Meta(min_length=1, max_length=LONGEST_NAME)]
    description: str = ""
    notes: str = ""
    years: Interval = 100
    replicates: Replicates = 400
    seed: Annotated[int, Meta(ge=0)] = 1
    scale_by: Literal["pristine", "unexploited"] = "pristine"
    delay: Delay | None = None
    procedures: dict[str, dict[str, Any]] = {}  # noqa: RUF012 (msgspec copies it)

    family: ClassVar[str]
    own_statistics: ClassVar[tuple[str, ...]] = ()

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> OperatingModel:
        """Do what all replicates and procedures share, such as conditioning."""
        raise NotImplementedError

    @property
    def scoring(self) -> Scoring:
        return Scoring(self.family, self.scale_by)

    @classmethod
    def statistics(cls, run: Trajectories, scoring: Scoring) -> dict[str, Floats]:
        """Each statistic, by replicate. NaN marks one that is undefined."""
        return common_statistics(run, scoring)

    def idle_settings(self, numerics: Numerics) -> Iterable[str]:
        """A sentence for each setting that the others leave without its effect."""
        return ()

    def overridden_settings(self) -> dict[str, str]:
        """By dotted key, why a setting that every such trial has is not used here."""
        return {}
