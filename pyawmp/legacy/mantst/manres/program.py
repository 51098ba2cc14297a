"""MANRES as the commands see it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.shared.folders import find, require
from pyawmp.legacy.shared.program import Scale, StatisticsProgram, Summary

if TYPE_CHECKING:
    from pyawmp.kernels import Numerics


class Manres(StatisticsProgram):
    inputs = file_names.OUTPUTS
    outputs = file_names.STATISTICS
    appended = file_names.ONE_LINE_STATISTICS

    def run(
        self, folder: Path, numerics: Numerics, scale_by: Scale | None = None
    ) -> Summary:
        from pyawmp.legacy.mantst.deck import read_scale
        from pyawmp.legacy.mantst.manres.files import manres_files
        from pyawmp.legacy.mantst.manres.statistics import statistics
        from pyawmp.legacy.mantst.output_reader import read_output

        managed = read_output(require(folder, file_names.MANAGED))
        unexploited = read_output(require(folder, file_names.UNEXPLOITED))
        by_unexploited = scale_by == "unexploited"
        if scale_by is None:
            by_unexploited = read_scale(find(folder, file_names.SCALE)) == 1

        result = statistics(managed, unexploited, by_unexploited, numerics)
        files = manres_files(result)
        text = files[file_names.SUMMARY].rstrip()
        return Summary(result.name, result.summaries(), files, text)
