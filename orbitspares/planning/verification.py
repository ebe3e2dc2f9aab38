"""`verify`: simulate an optimum, and if it fails, search by simulation for a design of its strategy that holds."""

from dataclasses import replace

from orbitspares.instances.derived import for_the_operator
from orbitspares.instances.design import Design, strategy_of
from orbitspares.instances.errors import InputError
from orbitspares.instances.names import AT_ZERO_PRICE, PRICE
from orbitspares.instances.reader import load_shell
from orbitspares.instances.schema import Instance
from orbitspares.planning.advice import on_simulated, without_advice_to_simulate
from orbitspares.planning.choosing import ATTEMPTS, choose
from orbitspares.planning.confirming import RUNS, USUAL_FAILURES, Trial, confirm
from orbitspares.planning.results import Record, Result, optimal
from orbitspares.planning.simulating import means
from orbitspares.precompute.costs import highest_price, with_auxiliary_price
from orbitspares.precompute.requirements import Requirement, stated_requirements
from orbitspares.precompute.search.racing.families import Contest
from orbitspares.precompute.simulation.settings import check_effort, read_rule
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.settings import Solver

MAX_FAILURES = 1_000_000_000
_SEARCHING = 0.15  # of the effort: the optimum is a good start, and its user did not ask for a long search


def verify(
    result: Result, *, rule: str = "position", seed: int = 0, effort: int = MAX_FAILURES, workers: Workers | None = None
) -> Result:
    """Return an optimal result with its `verification` filled in: its status is "verified" or "not verified".

    effort: the most failures to simulate, beyond the optimum's own 4 million.
    """
    instance, workers, rule = load_shell(optimal(result).instance, "--verify"), workers or Workers(), read_rule(rule)
    check_effort(seed=seed, effort=effort)
    # A valuation's price is set to use up the budget, so no simulation could show room under it.
    required = [need for need in stated_requirements(instance) if need.name != "budget" and need.bound > 0]
    if result.c_auxiliary_musd is not None:
        instance = with_auxiliary_price(instance, result.c_auxiliary_musd)
    chosen = {key: value for key, value in result.as_dict().items() if key in ("strategy", "design", "metrics", PRICE)}
    with workers.session("Simulating the optimum", RUNS) as session:
        trial = confirm(instance, chosen["design"], required, (rule, seed), 1, USUAL_FAILURES, session)
    optimum = chosen | trial.summary()
    check = {
        "rule": rule,
        "seed": seed,
        "optimum_holds": not trial.misses,
        "optimum_misses": trial.misses,
        "optimum": optimum,
    }
    found: Record = {"status": "verified", "designs_tried": 1, "failures_simulated": trial.failures}
    notes = without_advice_to_simulate(result.warnings)
    if not trial.misses:
        return replace(result, warnings=notes, verification=found | optimum | {"extra_cost_musd": 0.0} | check)

    if result.edits:  # a search by simulation would not know of them
        found |= {"status": "not verified", "reason": "an edited model cannot be searched. Put the edits in [limits]"}
        return replace(result, warnings=notes, verification=found | check)
    other = _search(instance, required, (rule, seed), chosen["design"], _SEARCHING * effort, workers)
    other["failures_simulated"] += trial.failures
    if "metrics" in other:
        other["extra_cost_musd"] = other["metrics"]["tessac_musd"] - chosen["metrics"]["tessac_musd"]
    return replace(result, warnings=notes, verification=other | check)


def _search(
    instance: Instance,
    required: list[Requirement],
    settings: tuple[str, int],
    start: Design,
    effort: float,
    workers: Workers,
) -> Record:
    """Return the cheapest design found that holds.

    A valuation wants the cheapest at the price that this very design bears. So it is searched at the optimum's price,
    and then at the price that came of that.
    """
    rounds = 2 if instance.is_valuation else 1
    found: Record = {"status": "not verified", "designs_tried": 1, "failures_simulated": 0}
    for turn in range(rounds):
        try:
            contest = Contest.of(for_the_operator(instance), required, *settings)
        except InputError as error:  # the paper's equations take some ranges that a simulated search does not
            return found | {"reason": f"the ranges cannot be searched ({str(error).rstrip('.')})"}
        choice = choose(contest, [start], effort / rounds, Solver(), workers, attempts_made=1 + turn * ATTEMPTS)
        found["designs_tried"] += choice.race.runs
        found["failures_simulated"] += choice.failures
        entry = choice.trial and _entry(instance, choice.trial)
        if entry and entry.get(PRICE, 0) >= found.get(PRICE, 0):
            found |= entry | {"status": "verified"}
        instance = with_auxiliary_price(instance, found.get(PRICE, 0))
    reason = choice.reason or "the cheapest design that holds is over the budget"
    return found if "design" in found else found | {"reason": reason}


def _entry(instance: Instance, trial: Trial) -> Record | None:
    """Return a confirmed design with its simulated metrics. In a valuation, it is at the price that it bears."""
    entry: Record = {"strategy": strategy_of(trial.design), "design": trial.design}
    if instance.is_valuation:
        free = replace(trial.experiment, instance=with_auxiliary_price(instance, 0)).metrics(
            trial.tallies.mean(axis=(0, 1))
        )
        limits = [need for need in stated_requirements(instance) if need.column in AT_ZERO_PRICE]
        prices = (highest_price(free[need.column], free["auxiliary_launches_per_year"], need.bound) for need in limits)
        entry[PRICE] = min([instance.valuation.max_price_musd, *map(float, prices)])
        if entry[PRICE] <= 0:
            return None
        trial = replace(
            trial, experiment=replace(trial.experiment, instance=with_auxiliary_price(instance, entry[PRICE]))
        )
    simulation = trial.summary()
    metrics = means(simulation["simulated"])
    return entry | {"metrics": metrics, "warnings": on_simulated(instance, trial.design, metrics)} | simulation
