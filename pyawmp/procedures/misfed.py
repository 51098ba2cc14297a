"""GUP as the gray whale program feeds it. `docs/departures.md` describes each slip."""

from dataclasses import replace

from msgspec import structs

from pyawmp.arrangement import DataSlips
from pyawmp.kernels.types import Floats
from pyawmp.procedures.akf import Akf
from pyawmp.procedures.average import Gup
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.kalman_filters import Filtered
from pyawmp.procedures.protocol import Step
from pyawmp.records import Series

# In years from the start of management. The SLAs were written for one in 2003.
AKF_START = -80
_JB_START = -73


class MisfedAkf(Akf, frozen=True, kw_only=True):
    wrong_catches: tuple[float, ...] = ()  # in place of those from `wrong_from`
    wrong_from: int = 0
    years_late: int = 0

    def step(self, state: Filtered | None, series: Series, need: Floats | None) -> Step:
        series = series.since(self.start_year).before(series.year - self.years_late)
        catches = series.catches.copy()
        steps = self.wrong_from - series.first_year
        for step, catch in enumerate(self.wrong_catches, steps):
            if 0 <= step < catches.shape[1]:
                catches[:, step] = catch
        return super().step(state, replace(series, catches=catches), need)


def misfed(procedure: Procedure, slips: DataSlips, first_year: int) -> Procedure:
    """Any procedure but GUP is left as it is."""
    touches_gup = slips.misread_catches or slips.akf_is_a_year_late
    if not (isinstance(procedure, Gup) and (touches_gup or slips.slas_start_late)):
        return procedure
    akf = MisfedAkf(
        **structs.asdict(procedure.akf),
        wrong_catches=slips.misread_catches,
        wrong_from=first_year + AKF_START,
        years_late=int(slips.akf_is_a_year_late),
    )
    jb = procedure.jb
    if slips.slas_start_late:
        akf = structs.replace(akf, start_year=first_year + AKF_START)
        jb = structs.replace(jb, start_year=first_year + _JB_START)
    return structs.replace(procedure, akf=akf, jb=jb)
