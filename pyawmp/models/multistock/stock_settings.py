"""The `[stock]` table of a multi-stock trial, and the draws that vary it."""

from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.models.parts.constants import GREATEST_SEED, USUAL_MSYL
from pyawmp.settings import CalendarYear, Proportion, Settings, did_you_mean

MOST_STOCKS = 30
MOST_SUB_AREAS = 50
Name = Annotated[str, Meta(pattern=r"\A[A-Za-z0-9_]{1,60}\Z")]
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
    """A logistic rise with age. With no spread it is a knife edge."""

    age: Annotated[float, Meta(ge=0, le=200)]
    spread: Annotated[float, Meta(ge=0, le=1e6)] = 0.0


class Selection(Settings, frozen=True, kw_only=True):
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
    """`capacity` is K in mature females. If it is left out, it is fitted."""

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
    """Each year, this share of two stocks' mean K moves each way when they are at K."""

    between: tuple[Name, Name]
    rate: Proportion


class Ground(Settings, frozen=True, kw_only=True):
    """Sub-areas whose whales mix freely. A survey of each sees its share of them."""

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
    """`docs/multi-stock.md` describes each setting."""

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
    """One replicate's values, in place of the stock's own. Most are by stock."""

    capacity: dict[Name, _Capacity] = {}  # noqa: RUF012 (msgspec copies it)
    start_depletion: dict[Name, _Depletion] = {}  # noqa: RUF012 (msgspec copies it)
    factors: dict[Name, _Weight] = {}  # noqa: RUF012 (msgspec copies it)
    dispersal: tuple[Proportion, ...] | None = None
    selection: Selection | None = None
    later_selection: Selection | None = None
    seeds: Annotated[tuple[_Seed, ...], Meta(min_length=3, max_length=6)] | None = None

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
