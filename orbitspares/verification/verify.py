"""`verify`: simulate an optimum, and if it fails, search by simulation for a design of its strategy that holds."""

from dataclasses import dataclass, field, replace
from functools import partial

from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import for_the_operator
from orbitspares.instances.errors import InputError
from orbitspares.instances.reader import changed, load_shell
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Design, Row, strategy_of
from orbitspares.planning.outcomes import Recommendation, Tried, Verification
from orbitspares.planning.results import Result, optimal
from orbitspares.precompute.horizon import search_space, stated_requirements
from orbitspares.precompute.prices import highest_price, with_auxiliary_price
from orbitspares.precompute.simulation.experiment import USUAL_RUNS
from orbitspares.precompute.simulation.settings import check_effort
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.settings import Solver
from orbitspares.verification.closest import closest
from orbitspares.verification.confirmation import (
    Trial,
    confirm,
    enough_failures,
    overhead,
    recommended,
    with_later_orders,
)
from orbitspares.verification.first_years import on_first_years
from orbitspares.verification.generations import verified_chain
from orbitspares.verification.selection import ATTEMPTS, Entry, choose
from orbitspares.verification.simulate import rule_for

MAX_FAILURES = 1_000_000_000
_FEWEST_RUNS = 10
_SEARCHING = 0.15  # of the effort: the optimum is a good start, and its user did not ask for a long search


def verify(
    result: Result, *, rule: str = "position", seed: int = 0, effort: int = MAX_FAILURES, workers: Workers | None = None
) -> Result:
    """Return an optimal result with its `verification` filled in: its status is "verified" or "not verified".

    effort: the most failures to simulate, those of the optimum too.
    """
    instance, workers = load_shell(optimal(result).instance, "--verify"), workers or Workers()
    rule = rule_for(instance, rule)
    check_effort(seed=seed, effort=effort)
    result = replace(result, fallback=None, closest=None)  # of an earlier verification
    if result.chain:
        each = partial(verify, seed=seed, effort=effort // len(result.chain), workers=workers)
        return verified_chain(result, lambda own: each(replace(own, edits=result.edits)))
    # A valuation's price is set to use up the budget, so no simulation could show room under it.
    required = tuple(need for need in stated_requirements(instance) if need.name != "budget" and need.bound > 0)
    if result.c_auxiliary_musd is not None:
        instance = with_auxiliary_price(instance, result.c_auxiliary_musd)
    question, promised, cost = Question(instance, required, rule, seed), _promised(result), vocabulary_of(instance).cost
    design = promised["design"]
    notes = [notice.once_simulated() for notice in result.warnings]
    warm_up = overhead(instance, design, rule) / USUAL_RUNS
    runs = int(min(effort / 4 / warm_up, USUAL_RUNS))
    failures = min(enough_failures(question, design), effort / 2 - runs * warm_up)
    if runs < _FEWEST_RUNS:
        reason = f"an effort of {effort:,} failures is too little to simulate the optimum"
        return replace(result, verification=Verification(rule, seed, reason=reason).as_dict(promised, cost))
    trial = confirm(question, design, 1, failures, workers, "Simulating the optimum", runs)

    other = _Fallback(reason="an edited model cannot be searched. Put the edits in [limits]")
    if trial.misses and not result.edits:  # a search by simulation would not know of the edits
        other = _search(question, design, _SEARCHING * effort, workers)
    spent = trial.failures + other.failures
    first_years: list[Notice] = []
    if other.held or not trial.misses:
        flown = other.held.row if other.held else promised
        priced = with_auxiliary_price(instance, flown["c_auxiliary_musd"]) if PRICE in flown else instance
        first_years, more = on_first_years(priced, flown["design"], rule, seed, effort - spent, workers)
        spent += more
    fallback = None
    if other.held:
        fallback = recommended(instance, Recommendation(rule, seed, held=other.held))
        fallback = replace(fallback, warnings=[*first_years, *fallback.warnings])
    outcome = Verification(
        rule,
        seed,
        optimum=trial.tried(promised),
        held=other.held,
        reason=other.reason,
        warnings=list(map(str, fallback.warnings)) if fallback else [],
        designs_tried=1 + other.runs,
        failures_simulated=spent,
    )
    result = with_later_orders(replace(result, verification=outcome.as_dict(promised, cost)), seed)
    if not fallback:
        return replace(result, warnings=[*first_years, *other.causes, *notes], closest=other.closest)
    still_true = [notice for notice in notes if notice.code in ("other_strategy", "idle_launcher", "unit")]
    fallback = replace(fallback, warnings=list(dict.fromkeys([*still_true, *fallback.warnings])), listed=result.listed)
    of_the_verified = [notice.at("The verified design") for notice in first_years]
    return replace(result, warnings=[*of_the_verified, *notes], fallback=fallback)


@dataclass
class _Fallback:
    """The search for a design that holds where the optimum does not."""

    held: Tried | None = None
    reason: str = ""  # why there is none
    closest: Row | None = None
    causes: list[Notice] = field(default_factory=list)
    runs: int = 0
    failures: int = 0


def _promised(result: Result) -> Row:
    """Return the optimum, with its metrics by the equations and a valuation's price."""
    design = result.design or {}
    row = Row(strategy=strategy_of(design), design=design, metrics=result.metrics or {})
    if result.c_auxiliary_musd is not None:
        row["c_auxiliary_musd"] = result.c_auxiliary_musd
    return row


def _search(question: Question, start: Design, effort: float, workers: Workers) -> _Fallback:
    """Return the cheapest design found that holds.

    A valuation wants the cheapest at the price that this very design bears. So it is searched at the optimum's price,
    and then at the price that came of that.
    """
    instance, found, price = question.instance, _Fallback(), 0.0
    rounds = 2 if instance.is_valuation else 1
    for turn in range(rounds):
        asked = replace(question, instance=_to_search(instance, start))
        try:
            entry = replace(Entry.of(asked), known=[start])
        except InputError as error:  # the paper's equations take some ranges that a simulated search does not
            return replace(found, reason=f"the ranges cannot be searched ({str(error).rstrip('.')})")
        choice = choose([entry], effort / rounds, Solver(), workers, attempts_made=1 + turn * ATTEMPTS)
        found.runs, found.failures = found.runs + choice.runs, found.failures + choice.failures
        found.reason = choice.reason or "the cheapest design that holds is over the budget"
        if not choice.trial:
            found.closest, found.causes = closest(asked, entry.search)
        elif not instance.is_valuation:
            found.held = choice.trial.tried()
        elif (borne := _price_borne(question, choice.trial)) > 0 and borne >= price:
            price, priced = borne, with_auxiliary_price(instance, borne)
            trial = replace(choice.trial, experiment=replace(choice.trial.experiment, instance=priced))
            tried = trial.tried()
            found.held = replace(tried, row={**tried.row, "c_auxiliary_musd": price})
        instance = with_auxiliary_price(instance, price)
    return found


def _to_search(instance: Instance, start: Design) -> Instance:
    """Return the instance as P_OR. A life cycle's valuation keeps to plans that buy auxiliary launches."""
    if not (instance.is_valuation and instance.is_life_cycle):
        return for_the_operator(instance)
    last_orders = list(search_space(instance).ranges["last_order_year"].values)
    return changed(
        instance,
        {"problem": {"kind": "replenishment", "strategy": strategy_of(start)}, "search.last_order_year": last_orders},
    )


def _price_borne(question: Question, trial: Trial) -> float:
    """Return the highest auxiliary price at which a design's simulated costs stay within their limits."""
    instance, names = question.instance, vocabulary_of(question.instance)
    at_zero = replace(trial.experiment, instance=with_auxiliary_price(instance, 0))
    free = at_zero.metrics(at_zero.by_run(trial.tallies).mean(axis=0))
    limits = [need for need in stated_requirements(instance) if need.column in names.at_zero_price]
    prices = (highest_price(free[need.column], free[names.launches_sold], need.bound) for need in limits)
    return min([instance.valuation.max_price_musd, *map(float, prices)])
