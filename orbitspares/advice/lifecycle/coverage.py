"""Warnings on an answer that depends on which plans the equations and the search cover."""

from collections.abc import Iterator

from orbitspares.advice.notices import Notice
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.lifecycle.search.space import Plans
from orbitspares.precompute.search.space import Space

_BOTH_CHANNELS = "The equations cover both channels only without refills, and `recommend` tries them with refills too."
BY_THE_EQUATIONS = Notice(
    "left_out",
    "No plan is feasible by the equations, which are a little gloomy. `solve` says what to relax, and simulates the "
    "closest plans for a second opinion.",
    "infeasible",
)


def cheapest_left_out(space: Space) -> float | None:
    """Return a floor on the cost of the pools with refills that the search gave up on, if there are any."""
    return space.refills_from if isinstance(space, Plans) else None


def on_refills(space: Space, cost: float | None) -> Iterator[Notice]:
    """Warn if the search gave up on some pools with refills. `cost` is that of the best plan, if there is one."""
    if (floor := cheapest_left_out(space)) is not None:
        gain = "be feasible" if cost is None else f"save up to {max(cost - floor, 0):,.1f} M$, and most likely far less"
        yield Notice(
            "parking_may_pay",
            f"Only some of the pools with refills were searched, since bounds rule out too few here. The others could "
            f"{gain}. With a --time-limit, such as 600, `solve` searches on.",
        )


def on_a_dearer_dual(indirect: Design) -> Iterator[Notice]:
    """Say why the best dual plan costs more than the best indirect one, if the cause may be in the equations."""
    if indirect["k_q"]:
        yield Notice("both_channels", f"The dual plan does without the indirect plan's refills. {_BOTH_CHANNELS}")


def on_a_worthless_launch(reference: Design, budget: float) -> Notice:
    """Explain a valuation that is infeasible on the budget of its reference."""
    text = (
        "Even if auxiliary launches were free, no feasible plan that buys one would be as cheap as the best plan "
        f"without them, at {budget:,.1f} M$. So by the equations, they are worth nothing here."
    )
    return Notice("both_channels", f"{text} That plan has refills. {_BOTH_CHANNELS}" if reference["k_q"] else text)
