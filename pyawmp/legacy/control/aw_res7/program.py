"""AW-RES7 as the commands see it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pyawmp.errors import InputError
from pyawmp.legacy.control import file_names
from pyawmp.legacy.shared.program import Scale, StatisticsProgram, Summary

if TYPE_CHECKING:
    from pyawmp.kernels import Numerics


class AwRes7(StatisticsProgram):
    """For the outputs of one control program, `gray` or `greenland`."""

    outputs = file_names.STATISTICS
    appended = file_names.ONE_LINE_STATISTICS

    def __init__(self, control: str) -> None:
        self.control = control
        without_strikes = file_names.WITHOUT_STRIKES[control]
        self.inputs = (file_names.MANAGED, file_names.UNEXPLOITED, without_strikes)

    def run(
        self, folder: Path, numerics: Numerics, scale_by: Scale | None = None
    ) -> Summary:
        from pyawmp.legacy.control.aw_res7.runs import read_runs
        from pyawmp.legacy.control.aw_res7.summary import summary_of
        from pyawmp.legacy.control.output_layout import LAYOUTS

        if scale_by == "unexploited":
            raise InputError(
                f"{folder}: AW-RES7 has no choice of scale; its D1 is against the "
                "pristine size, and its D8 against the unexploited one"
            )
        runs = read_runs(folder, LAYOUTS[self.control], numerics == "legacy")
        return summary_of(runs)
