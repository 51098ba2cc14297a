"""A batch's sizes under management, as the fields of `Trajectories`."""

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import Vitals
from pyawmp.models.awmp.age_sex.draws import Draws


def outcomes_of(
    course: Course,
    draws: Draws,
    vitals: Vitals,
    sizes: tuple[Floats, Floats],
    unhunted_sizes: tuple[Floats, Floats],
    taken: Floats,
) -> dict[str, Floats | None]:
    """Sizes are 1+ animals and mature females, by replicate, year and stock."""
    stock = course.trial.stock
    pristine_mature = draws.capacity * vitals.mature_share
    # At MSY the harvest thins the older animals more than the younger.
    at_msy = vitals.schedule(stock).harvested(
        draws.msyr, stock.msyr_component, {"1+"}, by_differences=False
    )
    calves_at_msy = draws.msyl / at_msy.thinning[stock.msyl_component]
    msyl_one_plus = calves_at_msy * at_msy.thinning["1+"] * draws.capacity
    by_stock = {
        "one_plus": sizes[0],
        "mature": sizes[1],
        "pristine_one_plus": draws.capacity,
        "pristine_mature": pristine_mature,
        "unexploited_one_plus": unhunted_sizes[0],
        "unexploited_mature": unhunted_sizes[1],
        "msyl_one_plus": msyl_one_plus,
        "msyl_mature": calves_at_msy * at_msy.thinning["mature"] * pristine_mature,
    }
    arrays: dict[str, Floats | None] = {
        name: array.sum(axis=-1) for name, array in by_stock.items()
    }
    if course.trial.second_stock:
        arrays["stock_sizes"] = sizes[0]
        arrays["stock_capacities"] = draws.capacity
        arrays["stock_unexploited_sizes"] = unhunted_sizes[0]
        arrays["stock_msyl_sizes"] = msyl_one_plus
        arrays["stock_catches"] = taken.sum(axis=3)
    return arrays
