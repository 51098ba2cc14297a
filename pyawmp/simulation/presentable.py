"""What one result and a list of them both offer: frames, datasets, plots and pages.

`pyawmp.report` does the work. It is imported only when wanted, as it is slow to load.
"""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pyawmp.files import optional_path, path_of

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

    from pyawmp.report.scorecard import Scorecard
    from pyawmp.simulation.outcomes import Outcomes

Objectives = str | Iterable[str] | Mapping[str, str] | None
PlotKind = Literal[
    "trajectories", "trade-off", "intervals", "quilt", "response", "control-laws"
]


class Presentable:
    def _as_outcomes(self) -> "Outcomes":
        raise NotImplementedError

    def to_dataframe(
        self,
        table: Literal[
            "statistics", "replicates", "series", "trajectories"
        ] = "statistics",
    ) -> "pd.DataFrame":
        """The numbers as a tidy frame, which begins with `trial` and `procedure`.

        Parameters
        ----------
        table : {"statistics", "replicates", "series", "trajectories"}
            A row for each `statistic`, with its summaries; for each statistic and
            replicate; for each quantity and year, with its percentiles; or for each
            quantity, replicate and year. They are the tables of ``awmp export``.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If the table needs trajectories, and they were not kept.

        Examples
        --------
        >>> import pyawmp
        >>> results = pyawmp.suite("BE09", {"Ten": "constant:catch=10"}, replicates=2)
        >>> frame = results.to_dataframe().set_index(["procedure", "statistic"])
        >>> float(frame.loc[("Ten", "average_catch"), "median"])
        10.0
        """
        from pyawmp.report.exports.frames import frame_of

        return frame_of(self._as_outcomes(), table)

    def to_xarray(self) -> "xr.Dataset":
        """Each replicate's statistics, and any trajectories, with their units.

        Returns
        -------
        xarray.Dataset
            That of a list has the dimensions `trial` and `procedure` too. Whatever a
            result lacks is NaN, as is the estimate in a year without a survey.

        Examples
        --------
        >>> import pyawmp
        >>> dataset = pyawmp.run("BE09", "zero", replicates=2, years=5).to_xarray()
        >>> dataset.one_plus.dims, dataset.one_plus.units
        (('replicate', 'year'), 'animals')
        >>> int(dataset.calendar_year[0])
        2003
        """
        from pyawmp.report.exports.datasets import dataset_of

        dataset = dataset_of(self._as_outcomes())
        return dataset if isinstance(self, list) else dataset.isel(trial=0, procedure=0)

    def plot(
        self,
        kind: PlotKind = "trajectories",
        *,
        statistics: str | Iterable[str] | None = None,
        objectives: Objectives = None,
    ) -> "Figure":
        """Draw the results, as the report does.

        Parameters
        ----------
        kind : str
            ``"trajectories"`` has sizes and catches through the years, ``"trade-off"``
            the hunt's gain against the stock's size, ``"intervals"`` each statistic's
            range, ``"quilt"`` each trial and procedure against the objectives,
            ``"response"`` a sweep's curves, and ``"control-laws"`` the rules' own.
        statistics : list of str, optional
            Those to draw in intervals or a response, or the two axes of a trade-off.
        objectives : list of str, optional
            Those of a quilt, as for `compare`.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it. Its `savefig` writes a file.

        Raises
        ------
        InputError
            If the results cannot give this plot, or are too many for one figure.

        Examples
        --------
        >>> import pyawmp
        >>> results = pyawmp.suite(["BE01", "BE09"], ["interim", "need"], replicates=2)
        >>> [axes.get_title() for axes in results.plot("trade-off").axes]
        ['BE01', 'BE09']
        """
        from pyawmp.report.plots.kinds import draw

        return draw(self._as_outcomes(), kind, statistics, objectives)

    def compare(
        self, objectives: Objectives = None, *, baseline: str | None = None
    ) -> "Scorecard":
        """Hold each procedure to the objectives in every trial, and to a baseline.

        Parameters
        ----------
        objectives : list of str, optional
            Such as ``"final_depletion.p5>=0.6"``, or the probability
            ``"P(need_satisfaction>=0.9)>=0.75"``. One may join alternatives by ``or``.
            A dictionary names them. By default, examples are used, and the
            scorecard says so.
        baseline : str, optional
            The procedure from which differences are taken. By default, the first.

        Returns
        -------
        Scorecard
            With the procedures that are `passing`, and `to_dataframe`.

        Raises
        ------
        InputError
            If an objective cannot be read, or no trial has its statistic.

        Examples
        --------
        >>> import pyawmp
        >>> results = pyawmp.suite("BE09", ["zero", "need"], replicates=40)
        >>> results.compare(["need_satisfaction.p5>=0.9"]).passing
        ['need']
        """
        from pyawmp.report.scorecard import scorecard_of

        card = scorecard_of(self._as_outcomes(), objectives, baseline)
        for omission in card.omissions:
            warnings.warn(omission, stacklevel=2)
        return card

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        objectives: Objectives = None,
        baseline: str | None = None,
        figures: str | os.PathLike[str] | None = None,
        force: bool = False,
    ) -> Path:
        """Write the page that ``awmp report`` makes, which needs no other file.

        Parameters
        ----------
        path : str or path
            The HTML file, or a folder in which to put ``report.html``.
        objectives, baseline
            As for `compare`.
        figures : str or path, optional
            A folder in which to save each plot as a PDF too.
        force : bool
            Overwrite any files of the same names.

        Returns
        -------
        pathlib.Path
            That of the page.

        Raises
        ------
        InputError
            If a file is in the way, or an objective cannot be used.

        Examples
        --------
        >>> import tempfile
        >>> import pyawmp
        >>> result = pyawmp.run("BE09", "interim", replicates=2, years=10)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.report(folder).name
        'report.html'
        """
        from pyawmp.report.pages.results_page import write_report

        page = path_of(path, "path")
        folder = optional_path(figures, "figures")
        outcomes = self._as_outcomes()
        return write_report(outcomes, page, objectives, baseline, folder, force)

    def _repr_html_(self) -> str:
        from pyawmp.report.pages.notebook import results_html

        return results_html(self._as_outcomes(), is_list=isinstance(self, list))
