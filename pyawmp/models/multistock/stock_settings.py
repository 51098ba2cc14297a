"""The `[stock]` table of a multi-stock trial, and the draws that vary it."""

from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.models.parts.constants import GREATEST_SEED, USUAL_MSYL
from pyawmp.settings import PLAIN_NAME, CalendarYear, Proportion, Settings, did_you_mean

MOST_STOCKS = 30
MOST_SUB_AREAS = 50
Name = Annotated[str, Meta(pattern=r"\A[A-Za-z0-9_]{1,60}\Z", description=PLAIN_NAME)]
Component = Literal["1+", "mature"]
_Capacity = Annotated[float, Meta(ge=1e-3, le=MOST_ANIMALS)]
_Depletion = Annotated[float, Meta(ge=1e-7, le=1)]
_Weight = Annotated[float, Meta(ge=0, le=1e6)]
_Mortality = Annotated[float, Meta(ge=1e-3, le=2)]
_Seed = Annotated[int, Meta(ge=1, le=GREATEST_SEED)]


def require_known(names: Iterable[str], known: Collection[str], what: str) -> None:
    """`what` says where the name is, and what it should be."""
    for name in names:
        if name not in known:
            raise ValueError(
                f"{what} {name!r}, which is not defined{did_you_mean(name, known)}; "
                f"there are {', '.join(known) or 'none'}"
            )


class Ogive(Settings, frozen=True, kw_only=True):
    """A logistic rise with age.

    Attributes
    ----------
    age : float [years]
        The age at which the share is a half.
    spread : float [years]
        The logistic's scale. With 0 the curve is a knife edge.
    """

    age: Annotated[float, Meta(ge=0, le=200)]
    spread: Annotated[float, Meta(ge=0, le=1e6)] = 0.0


class Selection(Settings, frozen=True, kw_only=True):
    """How likely a whale is to be caught, by sex and age.

    Attributes
    ----------
    males : Ogive
        The selection of males, by age.
    females : Ogive
        The selection of females, by age.
    """

    males: Ogive = Ogive(age=3.6, spread=0.57)
    females: Ogive = Ogive(age=4.1, spread=1.1)


class Mixing(Settings, frozen=True, kw_only=True):
    """Each ground's weight is multiplied by any factor that is named for it."""

    weights: dict[Name, _Weight]
    factors: dict[Name, Name] = {}  # noqa: RUF012 (msgspec copies it)

    def scaled(self, values: Mapping[str, float]) -> dict[str, float]:
        return {
            ground: weight * values[self.factors[ground]]
            if ground in self.factors
            else weight
            for ground, weight in self.weights.items()
        }


class BreedingStock(Settings, frozen=True, kw_only=True):
    """Whales that breed together.

    Attributes
    ----------
    msyr : float [per year]
        The MSY rate: the maximum sustainable yield over the size that gives it.
    mixing : dict [ratio]
        Where the stock feeds: weights by sub-area or ground, which are scaled to sum to
        1.
    mixing_factors : dict
        By sub-area or ground, the one of `stock.factors` that multiplies its weight.
    later_mixing : dict, optional [ratio]
        Second weights, to which `stock.mixing_path` leads.
    later_mixing_factors : dict
        As `mixing_factors`, for the second weights.
    capacity : float, optional [animals]
        K, in mature females. If it is left out, it is fitted.
    start_depletion : float [share of K]
        The 1+ animals in `start_year`, over their number at K. Below 1, the stock
        starts steady under a harvest.
    """

    msyr: Annotated[float, Meta(ge=1e-4, le=0.3)]
    mixing: dict[Name, _Weight]
    mixing_factors: dict[Name, Name] = {}  # noqa: RUF012 (msgspec copies it)
    later_mixing: dict[Name, _Weight] | None = None
    later_mixing_factors: dict[Name, Name] = {}  # noqa: RUF012 (msgspec copies it)
    capacity: _Capacity | None = None
    start_depletion: _Depletion = 1.0

    @property
    def mixings(self) -> tuple[Mixing, Mixing]:
        """The first, and the later."""
        first = Mixing(weights=self.mixing, factors=self.mixing_factors)
        if self.later_mixing is None:
            return first, first
        return first, Mixing(
            weights=self.later_mixing, factors=self.later_mixing_factors
        )


class Dispersal(Settings, frozen=True, kw_only=True):
    """Whales that move for good between two stocks.

    Attributes
    ----------
    between : tuple
        The names of the two stocks.
    rate : float [per year]
        At K, this share of the two stocks' mean size moves each way, but at most 99% of
        either.
    """

    between: tuple[Name, Name]
    rate: Proportion


class Ground(Settings, frozen=True, kw_only=True):
    """Sub-areas whose whales mix freely.

    Attributes
    ----------
    shares : dict [share]
        By sub-area, the part of the ground's whales that its survey sees.
    share_sd : float [share]
        The standard deviation of that part. It is only for a ground of two sub-areas.
    """

    shares: dict[Name, Annotated[float, Meta(gt=0, lt=1)]]
    share_sd: Annotated[float, Meta(ge=0, lt=0.5)] = 0.0

    def __post_init__(self) -> None:
        if abs(sum(self.shares.values()) - 1) > 1e-9:
            raise ValueError("the shares must sum to 1")
        if self.share_sd and len(self.shares) != 2:
            raise ValueError("share_sd is only for a ground of two sub-areas")
        require_beta(min(self.shares.values()), self.share_sd)


def require_beta(share: float, share_sd: float) -> None:
    if share_sd and share < 1 and share_sd**2 >= share * (1 - share):
        raise ValueError(f"no share with a mean of {share} has so large a share_sd")


class MultiStock(Settings, frozen=True, kw_only=True):
    """Breeding stocks with ages and sexes, which mix where they feed.

    Attributes
    ----------
    model : str
        It chooses the model of several stocks that mix.
    start_year : int [calendar year]
        The first year that is modelled.
    sub_areas : tuple
        The names of the places where the stocks feed.
    stocks : dict
        The breeding stocks, by name.
    grounds : dict
        By name, groups of sub-areas whose whales mix freely. A stock's `mixing` then
        names the ground.
    factors : dict [ratio]
        Named numbers that multiply weights of mixing, and that a draw may vary.
    mixing_path : tuple [year, share]
        The share of `later_mixing` by year, as in [[1985, 0], [2005, 1]].
    dispersal : tuple
        Exchanges between pairs of stocks.
    plus_group_age : int [years]
        The last age class, which holds all older animals too.
    mortality : float [per year]
        The instantaneous rate of natural mortality; with `old_mortality`, that up to
        age 4.
    old_mortality : float, optional [per year]
        The rate at age 20. Mortality then runs in a line from age 4 through age 20.
    maturity : Ogive
        The share of females that are mature, by age.
    last_immature_age : int [years]
        No animal is mature at this age or below.
    msyl : float [share of K]
        The MSY level: the size that gives MSY. It counts the `msyl_component`.
    msyr_component : str
        The animals on which MSYR is stated. `mature` means mature females.
    msyl_component : str
        The animals that MSYL counts. `mature` means mature females.
    density_component : str
        The animals whose density acts on births. `mature` means mature females.
    selection : Selection
        How likely a whale is to be caught, by sex and age. It is 0 for calves, and 1 in
        the last two ages.
    later_selection : Selection, optional
        What replaces `selection` from `later_selection_year`.
    later_selection_year : int, optional [calendar year]
        The first year of `later_selection`.
    selection_decline : float [per year of age]
        If it is not 0, selection is scaled to 1 at age 8, and then falls by this share.
    """

    model: Literal["multi-stock"]
    start_year: CalendarYear
    sub_areas: Annotated[
        tuple[Name, ...], Meta(min_length=1, max_length=MOST_SUB_AREAS)
    ]
    stocks: Annotated[
        dict[Name, BreedingStock], Meta(min_length=1, max_length=MOST_STOCKS)
    ]
    grounds: dict[Name, Ground] = {}  # noqa: RUF012 (msgspec copies it)
    factors: dict[Name, _Weight] = {}  # noqa: RUF012 (msgspec copies it)
    mixing_path: tuple[tuple[CalendarYear, Proportion], ...] = ()
    dispersal: Annotated[tuple[Dispersal, ...], Meta(max_length=500)] = ()
    plus_group_age: Annotated[int, Meta(ge=3, le=100)] = 25
    mortality: _Mortality = 0.08
    old_mortality: _Mortality | None = None
    maturity: Ogive = Ogive(age=6)
    last_immature_age: Annotated[int, Meta(ge=0)] = 0
    msyl: Annotated[float, Meta(gt=0.05, lt=0.95)] = USUAL_MSYL
    msyr_component: Component = "1+"
    msyl_component: Component = "1+"
    density_component: Component = "mature"
    selection: Selection = Selection()
    later_selection: Selection | None = None
    later_selection_year: CalendarYear | None = None
    selection_decline: Annotated[float, Meta(ge=0, lt=1)] = 0.0

    def __post_init__(self) -> None:
        self._check_grounds()
        for name, stock in self.stocks.items():
            self._check_mixing(name, stock)
        self.check_rows(self.factors)
        pairs = [frozenset(each.between) for each in self.dispersal]
        for each, pair in zip(self.dispersal, pairs, strict=True):
            require_known(each.between, self.stocks, "dispersal names the stock")
            if len(pair) == 1 or pairs.count(pair) > 1:
                between = " and ".join(each.between)
                raise ValueError(f"dispersal between {between} needs two stocks, once")
        years = [year for year, _ in self.mixing_path]
        if years != sorted(set(years)):
            raise ValueError("the years of mixing_path must rise")
        if (self.later_selection is None) != (self.later_selection_year is None):
            raise ValueError("give later_selection and later_selection_year together")
        if max(self.maturity.age, self.last_immature_age + 1) >= self.plus_group_age:
            raise ValueError("whales must mature before plus_group_age")

    def _check_grounds(self) -> None:
        if len({name.casefold() for name in self.sub_areas}) < len(self.sub_areas):
            raise ValueError("sub_areas names one twice")
        held: set[str] = set()
        for name, ground in self.grounds.items():
            require_known(ground.shares, self.sub_areas, f"{name} holds the sub-area")
            for sub_area in held.intersection(ground.shares):
                raise ValueError(f"two grounds overlap in the sub-area {sub_area!r}")
            if name in self.sub_areas:
                raise ValueError(f"the ground {name!r} has the name of a sub-area")
            held.update(ground.shares)

    def _check_mixing(self, name: str, stock: BreedingStock) -> None:
        if stock.later_mixing_factors and stock.later_mixing is None:
            raise ValueError(f"stock {name} has later_mixing_factors alone")
        for mixing in stock.mixings:
            where = f"the mixing of stock {name} names"
            require_known(mixing.weights, self.ground_names, f"{where} the area")
            require_known(mixing.factors, mixing.weights, f"{where} a factor for")
            require_known(mixing.factors.values(), self.factors, f"{where} the factor")

    def check_rows(self, factors: Mapping[str, float]) -> None:
        for name, stock in self.stocks.items():
            if not all(
                sum(each.scaled(factors).values()) > 0 for each in stock.mixings
            ):
                raise ValueError(
                    f"the mixing of stock {name!r} sums to zero, so its whales would "
                    "be nowhere"
                )

    def ground_of(self, sub_area: str) -> str:
        """A sub-area that is in no other ground is its own."""
        holders = (
            name for name, each in self.grounds.items() if sub_area in each.shares
        )
        return next(holders, sub_area)

    @property
    def ground_names(self) -> list[str]:
        return list(dict.fromkeys(map(self.ground_of, self.sub_areas)))


class Draw(Settings, frozen=True, kw_only=True):
    """One replicate's values, in place of the stock's own.

    Attributes
    ----------
    capacity : dict [animals]
        By stock, K in mature females.
    start_depletion : dict [share of K]
        By stock, the 1+ animals in `start_year`, over their number at K.
    factors : dict [ratio]
        By name, values in place of `stock.factors`.
    dispersal : tuple, optional [per year]
        A rate for each entry of `stock.dispersal`.
    selection : Selection, optional
        What replaces `stock.selection`.
    later_selection : Selection, optional
        What replaces `stock.later_selection`.
    seeds : tuple, optional [no unit]
        They start the random streams of this replicate's surveys.
    """

    capacity: dict[Name, _Capacity] = {}  # noqa: RUF012 (msgspec copies it)
    start_depletion: dict[Name, _Depletion] = {}  # noqa: RUF012 (msgspec copies it)
    factors: dict[Name, _Weight] = {}  # noqa: RUF012 (msgspec copies it)
    dispersal: tuple[Proportion, ...] | None = None
    selection: Selection | None = None
    later_selection: Selection | None = None
    seeds: Annotated[tuple[_Seed, ...], Meta(min_length=3, max_length=6)] | None = None

    def selections(self, stock: MultiStock) -> tuple[Selection, Selection]:
        """This replicate's first and later ones."""
        first = self.selection or stock.selection
        return first, self.later_selection or stock.later_selection or first

    def check(self, stock: MultiStock) -> None:
        names = (*self.capacity, *self.start_depletion)
        require_known(names, stock.stocks, "it names the stock")
        require_known(self.factors, stock.factors, "it names the factor")
        stock.check_rows(stock.factors | self.factors)
        if self.dispersal is not None and len(self.dispersal) != len(stock.dispersal):
            raise ValueError("it needs a rate for each of stock.dispersal")
        if self.later_selection and not stock.later_selection:
            raise ValueError("it has a later_selection, and the stock has none")
        for name, own in stock.stocks.items():
            if own.capacity is None and name not in self.capacity:
                raise ValueError(f"it has no capacity for the stock {name!r}")
