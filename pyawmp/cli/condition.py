"""`awmp condition`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import pyawmp
from pyawmp.cli import completion, options
from pyawmp.cli.terminal import say, show_json, show_table

if TYPE_CHECKING:
    from pyawmp.models.awmp.age_sex.settings.conditioning import Diagnostics
    from pyawmp.models.multistock.model import MultiStockModel


@options.json_on_error()
def condition(
    trial: Annotated[
        str,
        Argument(
            help="An age-sex or multi-stock trial, by name or TOML file.",
            autocompletion=completion.trials,
        ),
    ],
    out: Annotated[
        Path | None,
        Option(help="A TOML file for the trial with its draws, to run or extend."),
    ] = None,
    changes: options.Changes = None,
    plot: options.Plot = None,
    force: options.Force = False,
    numerics: options.Numerics = "converged",
    backend: options.Backend = None,
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Condition a stock on its catches and surveys, and save the draws."""
    from msgspec import to_builtins

    from pyawmp import kernels
    from pyawmp.account import described
    from pyawmp.api.stocks import fitted_stocks
    from pyawmp.files import make_folder, refuse_to_overwrite, write_text
    from pyawmp.models.awmp.age_sex.conditioning.saved import written_draws
    from pyawmp.models.awmp.age_sex.draws import PREFIXES
    from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
    from pyawmp.models.multistock.trial import MultiStockTrial
    from pyawmp.report.tables import summary_rows
    from pyawmp.statistics.summaries import summarise
    from pyawmp.trials.loading import to_toml

    if out:
        refuse_to_overwrite([out], force)
        make_folder(out.parent)
    if plot:
        from pyawmp.report.plots import figures
        from pyawmp.report.plots.conditioning import age_sex_figure

        figures.check_target(plot, force)
    chosen = options.changed_trial(trial, changes)
    if isinstance(chosen, MultiStockTrial):
        _show_fitted_stocks(fitted_stocks(chosen, numerics, backend), out, plot, json)
        return
    conditioned = pyawmp.condition(
        chosen, numerics=numerics, backend=backend, threads=threads
    )
    assert isinstance(conditioned, AgeSexTrial)
    backend = backend or kernels.default_backend()
    posterior = conditioned.conditioned(backend)
    conventions = conditioned.conventions(numerics)
    past = posterior.past(conditioned, conventions, kernels.load(backend))
    if out:
        write_text(out, to_toml(conditioned))
    if plot:
        figures.save(age_sex_figure(conditioned, posterior, numerics, backend), plot)
    values = written_draws(conditioned, posterior.draws)
    by_stock = zip(past.one_plus[:, -1].T, posterior.draws.capacity.T, strict=True)
    for prefix, (sizes, capacity) in zip(PREFIXES, by_stock, strict=False):
        values |= {f"{prefix}size": sizes, f"{prefix}depletion": sizes / capacity}
    summaries = {}
    for name, draws in values.items():
        summaries[name] = {key: float(each) for key, each in summarise(draws).items()}
    read = {
        f"{prefix}{table}": account
        for prefix, tables in zip(PREFIXES, conditioned.each_stock, strict=False)
        for table, account in (tables.data.read or {}).items()
    }
    if json:
        found = {**posterior.facts, "posterior": summaries, "read": to_builtins(read)}
        show_json({"trial": conditioned.name, **found})
        return
    note = (
        f"Size and depletion are of 1+ animals in {conditioned.hunt.first_year}. "
        f"The effective sample size is {posterior.effective_sample_size:,.0f}, "
        f"from {conditioned.conditioning.draws:,} draws. "
        f"{_in_words(posterior.diagnostics)}"
    )
    show_table(summary_rows(f"The posterior of {conditioned.name}", summaries, note))
    if read:
        say(f"{described(read)}\n")
    _say_where(out)


def _show_fitted_stocks(
    model: "MultiStockModel", out: Path | None, plot: Path | None, json: bool
) -> None:
    from msgspec import to_builtins

    from pyawmp.account import described
    from pyawmp.files import write_text
    from pyawmp.report.area_fits import stock_summaries
    from pyawmp.report.plots import figures
    from pyawmp.report.plots.conditioning import multi_stock_figure
    from pyawmp.report.tables import summary_rows
    from pyawmp.trials.loading import to_toml

    trial = model.trial
    if out:
        write_text(out, to_toml(trial.with_fit_saved(model)))
    if plot:
        figures.save(multi_stock_figure(model), plot)

    summaries = stock_summaries(model)
    read = trial.data.read or {}
    if json:
        found = {**model.facts, "posterior": summaries, "read": to_builtins(read)}
        show_json({"trial": trial.name, **found})
        return
    note = (
        f"Both are of mature females, and depletion is in {trial.hunt.first_year}. "
        f"The best fit has a chi-square of {model.facts['misfit']:.1f} on "
        f"{model.facts['degrees_of_freedom']} degrees of freedom. Only sizes are "
        "fitted; mixing, dispersal and selection are as given."
    )
    show_table(summary_rows(f"The stocks of {trial.name}", summaries, note))
    if read:
        say(f"{described(read)}\n")
    _say_where(out)


def _say_where(out: Path | None) -> None:
    if out:
        say(
            f"Saved to {out}. Run it with `awmp run`, "
            "or extend it in another trial file."
        )


def _in_words(diagnostics: "Diagnostics | None") -> str:
    assert diagnostics
    rates = diagnostics.acceptance_rates
    moves = "Weighting them was all that was done"
    if rates:
        stages = "1 stage" if len(rates) == 1 else f"{len(rates)} stages"
        accepted = dict.fromkeys([f"{min(rates):.0%}", f"{max(rates):.0%}"])
        moves = (
            f"From them, {diagnostics.particles:,} particles were moved in {stages}, "
            f"in which {' to '.join(accepted)} of moves were accepted"
        )
    return (
        f"{diagnostics.possible_draws:,} were possible. {moves}. "
        f"The log evidence is {diagnostics.log_evidence:.2f}."
    )
