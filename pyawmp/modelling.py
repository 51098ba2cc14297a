"""What it takes to write an operating model outside pyawmp.

`docs/architecture.md` gives the steps, and `examples/two_areas.py` is a whole model.
"""

from pyawmp.models.parts.hunts import CommercialHunt, Harvest, Hunt
from pyawmp.models.parts.stock import Stock
from pyawmp.models.parts.streams import RandomStream
from pyawmp.models.parts.surveys import Observer, Surveys, Timetable
from pyawmp.models.registry import register_model
from pyawmp.models.trial import Trial
from pyawmp.models.world import OperatingModel, World
from pyawmp.records import HuntPlan, Records
from pyawmp.settings import Settings
from pyawmp.trajectories import Scoring, Trajectories

__all__ = [
    "CommercialHunt",
    "Harvest",
    "Hunt",
    "HuntPlan",
    "Observer",
    "OperatingModel",
    "RandomStream",
    "Records",
    "Scoring",
    "Settings",
    "Stock",
    "Surveys",
    "Timetable",
    "Trajectories",
    "Trial",
    "World",
    "register_model",
]
