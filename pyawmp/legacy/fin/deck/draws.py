"""nafcon.dat, with the parameters that conditioning found for each replicate."""

from pyawmp.legacy.fin.deck.rows import skip_lines, text_of
from pyawmp.legacy.shared.free_format import Table, read_table
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import take, whole
from pyawmp.legacy.shared.sheet import Sheet, Values

_STOCKS = whole("NSTK", "Stocks", columns=(20, 24))
TAG_COLUMNS = ("LAMBDA", "PSIC", "PSIWI")
SELECTION_COLUMNS = ("RMSIG", "RM50", "RFSIG", "RF50")
LATER = "LATER "  # begins the names of the selection from SELYR on


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}{number}" for number in range(1, count + 1)]


def has_later_selection(deck: Values) -> bool:
    return bool(0 < deck["SELYR"] <= deck["IPEND"])


def draw_columns(deck: Values) -> tuple[str, ...]:
    """`N` is the replicate's row of seeds."""
    later = [LATER + name for name in SELECTION_COLUMNS]
    return (
        *("N", "FIT"),
        *numbered("GAMMA", deck["NGAMMA"]),
        *numbered("DELTA", deck["NDELTA"]),
        *TAG_COLUMNS,
        *numbered("KMAT", deck["NSTK"]),
        *numbered("INITDEP", deck["NSTK"]),
        *(later if has_later_selection(deck) else ()),
        *SELECTION_COLUMNS,
    )


def read_draws(sheet: Sheet, deck: Values, replicates: int) -> Table:
    """The first row is the fit to the real data, and the others are the replicates."""
    take(sheet, _STOCKS)
    if sheet.values["NSTK"] != deck["NSTK"]:
        cause = f"these are for {sheet.values['NSTK']} stocks, not {deck['NSTK']}"
        raise refusal_of(sheet, "NSTK", cause, "use the file made for this deck")
    skip_lines(sheet, 1, "parameters")
    return read_table(
        *(sheet, draw_columns(deck), 1 + replicates, "rows of parameters"),
        whole=("N",),
        other_remedy="lower NTRIAL, which is one less than the rows needed",
    )


def draws_text(deck: Values, draws: Table) -> str:
    title = f"{deck['REF']:19}{deck['NSTK']:5}    stocks"
    return text_of([title, ", ".join(draws.columns), *draws.text(whole=("N",))])
