"""`recommend`: the cheapest policy found that holds in simulation."""

import math
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from orbitspares.formulation.edits import Edits
from orbitspares.formulation.export import check_paths, write_model
from orbitspares.instances.derived import with_problem
from orbitspares.instances.design import Row, strategy_of
from orbitspares.instances.errors import faults_in
from orbitspares.instances.files import TABLE_SUFFIXES, check_output
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.planning import advice
from orbitspares.planning.choosing import Choice, choose
from orbitspares.planning.confirming import RUNS, USUAL_FAILURES, Trial, confirm, overhead
from orbitspares.planning.edges import on_edges
from orbitspares.planning.results import Proof, Record, Result
from orbitspares.planning.shell import answer
from orbitspares.planning.simulating import means
from orbitspares.planning.solving import with_caution
from orbitspares.planning.uncertainty import estimated_rate, plausible
from orbitspares.precompute.requirements import stated_requirements
from orbitspares.precompute.search.racing.families import Contest
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.search.tabulation import tabulate
from orbitspares.precompute.simulation.settings import RECOMMENDING_EFFORT, check_effort, read_rule
from orbitspares.precompute.tables.frames import simulated_frame
from orbitspares.precompute.tables.storage import save_simulated
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.calling import variable_limit
from orbitspares.solvers.settings import Solver, as_solver

_ABOUT = (
    "Its rows are designs simulated under the {rule} rule with seed {seed}, and with no side rules. The objective is "
    "the mean cost, and each constraint is on a confidence limit. A row that you pick has not been confirmed."
)


def recommend(
    source: Source,
    solver: Solver | str = "highs",
    *,
    rule: str = "position",
    seed: int = 0,
    effort: float = RECOMMENDING_EFFORT,
    save_table: str | os.PathLike[str] | None = None,
    save_model: str | os.PathLike[str] | None = None,
    workers: Workers | None = None,
) -> Result:
    """Search by simulation, with no side rules, and return a result whose `metrics` are simulated means.

    Its status is "verified"; or, with no design, "not verified", or "infeasible" if bounds rule out every design.

    rule: as in `simulate`.
    effort: the most failures to simulate.
    save_table: a .csv or .parquet file for the simulated designs.
    save_model: an .lp or .mps file for the MIP that picks among them.
    """
    instance, solver, workers = load_shell(source, "recommend"), as_solver(solver), workers or Workers()
    if instance.is_valuation:
        fault = 'problem.kind: `recommend` takes no valuation. Set it to "replenishment", or use `solve --verify`.'
        raise faults_in(instance.origin.label, [fault])
    check_effort(seed=seed, effort=effort)
    if save_table:
        check_output(Path(save_table), instance.origin.files, TABLE_SUFFIXES)
    if save_model:
        check_paths(Path(save_model), instance.origin.files)
    searched = with_problem(instance, strategy="any") if instance.strategy == "dual" else instance
    contest = Contest.of(searched, stated_requirements(searched), read_rule(rule), seed)
    variable_limit(solver)

    try:
        proven = answer(instance, partial(tabulate, workers=workers))
    except EmptySpace:  # a side rule leaves nothing
        proven = Result(instance, "infeasible")
    optimum, trial = _optimum(proven, contest, effort, workers)
    spent = trial.failures if trial else 0
    choice = choose(contest, [optimum["design"]] if optimum else [], effort - spent, solver, workers)
    result = _result(instance, choice, solver, spent)
    if optimum and result.metrics and trial:
        optimum["saving_musd"] = optimum["simulated"]["tessac_musd"]["mean"] - result.metrics["tessac_musd"]
    if save_table:
        save_simulated(simulated_frame(choice.rows), Path(save_table))
    if save_model and choice.model:
        about = [f"Instance: {instance.title}", _ABOUT.format(rule=contest.rule, seed=seed)]
        write_model(choice.model, Path(save_model), about, Edits())
    result = replace(result, optimum=optimum if trial else None)
    if result.design:
        result = _at_other_rates(result, contest, effort, workers)
        result = replace(result, caution_musd=with_caution(proven, workers).caution_musd)
    return result


def _at_other_rates(result: Result, contest: Contest, effort: float, workers: Workers) -> Result:
    """Add how the design simulates at other plausible failure rates, if the effort that is left allows."""
    design, spent = result.design or {}, result.proof["failures_simulated"]
    variants = plausible(result.shell).values()
    left = effort - spent - sum(overhead(variant, design, contest.rule) for variant in variants)
    if not variants or left <= 0:
        return result
    failures, trials = min(USUAL_FAILURES / 2, effort / 200, left / len(variants)), []

    def simulated_at(variant: Instance) -> Record:
        with workers.session("Simulating other rates", RUNS) as session:
            trials.append(confirm(variant, design, (), (contest.rule, contest.seed), 1, failures, session))
        return means(trials[-1].summary()["simulated"])

    rates = estimated_rate(result.shell, simulated_at)
    proof = result.proof | {"failures_simulated": spent + sum(trial.failures for trial in trials)}
    return replace(result, estimated_rate=rates, proof=proof)


def _optimum(found: Result, contest: Contest, effort: float, workers: Workers) -> tuple[Record | None, Trial | None]:
    """Return the proven optimum of the file's own equations and strategy, and how it simulates, effort allowing."""
    instance = found.shell
    if not found.design or (found.design["k_r"] or 0) < 0:
        return None, None
    entry: Record = {"strategy": found.strategy, "design": found.design, "metrics": found.metrics}
    failures = min(USUAL_FAILURES, effort / 20 - overhead(instance, found.design, contest.rule))
    if failures <= 0:
        return entry, None
    with workers.session("Simulating the optimum", RUNS) as session:
        trial = confirm(instance, found.design, contest.required, (contest.rule, contest.seed), 1, failures, session)
    return entry | trial.summary() | {"misses": trial.misses}, trial


def _result(instance: Instance, choice: Choice, solver: Solver, spent: int) -> Result:
    contest, simulation = choice.race.contest, choice.trial.summary() if choice.trial else {}
    simulated = simulation.pop("simulated", None)
    metrics = simulated and means(simulated)
    by_bounds, by_runs = choice.race.coverage(metrics["tessac_musd"] if metrics else math.inf)
    proof = Proof(
        solver=solver.name,
        designs=contest.space.size,
        ruled_out=by_bounds,
        ruled_out_by_runs=max(by_runs - bool(metrics), 0),
        not_looked_at=contest.space.size - by_bounds - by_runs,
        runs=choice.race.runs,
        failures_simulated=spent + choice.failures,
        rows_in_model=len(choice.model.selections[0].table) if choice.model else 0,
        space={name: str(axis) for name, axis in contest.space.ranges.items()},
        rules={strategy: [] for strategy in contest.space.grids},
    )
    simulation = {"rule": contest.rule, "seed": contest.seed} | simulation
    if not choice.trial:
        is_infeasible = by_bounds == contest.space.size
        note = (
            "No design can hold: each is unstable, breaks a limit, or misses the service even with full parking orbits."
            if is_infeasible
            else f"Nothing was confirmed: {choice.reason}."
        )
        note += " Widen [search], or relax a requirement" + ("." if is_infeasible else ", or raise --effort.")
        return Result(
            instance,
            "infeasible" if is_infeasible else "not verified",
            proof=proof,
            warnings=[note],
            simulation=simulation,
        )
    design = choice.trial.design
    row = Row(strategy=strategy_of(design), design=design, metrics=metrics)
    notes = [*contest.space.notes, *advice.on_simulated(instance, design, metrics)]
    notes += on_edges(contest.instance, contest.space.grids[row["strategy"]], row)
    return Result(instance, "verified", proof=proof, warnings=notes, simulated=simulated, simulation=simulation, **row)
