"""`recommend`: the cheapest policy found that holds in simulation."""

import math
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from orbitspares.advice.adviser import adviser_of
from orbitspares.advice.notices import Notice, notices
from orbitspares.formulation.edits import Edits
from orbitspares.formulation.export import check_paths, write_model
from orbitspares.instances.derived import with_problem
from orbitspares.instances.errors import faults_in
from orbitspares.instances.files import TABLE_SUFFIXES, check_output
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, Metrics
from orbitspares.planning.estimated_rate import estimated_rate, metrics_at_the_mean, plausible
from orbitspares.planning.results import Json, Proof, Result, Status, cost_of, row_of
from orbitspares.planning.shell import answer
from orbitspares.precompute.columns import length
from orbitspares.precompute.horizon import stated_requirements, tabulate
from orbitspares.precompute.requirements import meets
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.simulation.estimates import means
from orbitspares.precompute.simulation.settings import RECOMMENDING_EFFORT, check_effort
from orbitspares.precompute.simulation.simulator import Question, SimulatedSearch, limit_column, simulator_of
from orbitspares.precompute.tables.frames import simulated_frame
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.tables.storage import save_simulated
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.calling import variable_limit
from orbitspares.solvers.settings import Solver, as_solver
from orbitspares.verification.closest import closest
from orbitspares.verification.confirmation import USUAL_FAILURES, Trial, confirm, overhead, verified
from orbitspares.verification.selection import Choice, choose
from orbitspares.verification.simulate import rule_for

_AT_THE_MEAN = 0.15  # of the effort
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

    Its status is "verified"; or "not verified", or "infeasible" if bounds rule out every design. It then has no design,
    and `closest` is the one that came nearest.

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
    question, names = (
        Question(searched, stated_requirements(searched), rule_for(instance, rule), seed),
        vocabulary_of(instance),
    )
    search = simulator_of(instance).search(question)
    variable_limit(solver)

    try:
        proven = answer(instance, partial(tabulate, workers=workers))
    except EmptySpace:  # a side rule leaves nothing
        proven = Result(instance, "infeasible")
    known = [proven.design] if proven.design and (proven.design["k_r"] or 0) >= 0 else []
    trial = _trial_of_optimum(question, known[0], effort, workers) if known else None
    spent = trial.failures if trial else 0
    choice = choose(question, search, known, effort - spent, solver, workers)
    result = _result(instance, question, search, choice, solver, spent)
    if save_table:
        save_simulated(simulated_frame(names, choice.rows), Path(save_table))
    if save_model and choice.model:
        about = [f"Instance: {instance.title}", _ABOUT.format(rule=question.rule, seed=seed)]
        write_model(choice.model, Path(save_model), about, Edits())
    if trial:
        summary = trial.summary()
        optimum: Json = {**dict(row_of(proven) or ()), **summary, "misses": trial.misses}
        if result.metrics:
            optimum["saving_musd"] = means(summary["simulated"])[names.cost] - cost_of(result)
        result = replace(result, optimum=optimum)
    if result.design:
        result = _at_other_rates(result, question, effort, workers)
        result = _with_caution(result, question, effort, workers)
    return result


def _at_other_rates(result: Result, question: Question, effort: float, workers: Workers) -> Result:
    """Add how the design simulates at other plausible failure rates, if the effort that is left allows."""
    design, spent = result.design or {}, result.proof["failures_simulated"]
    variants = plausible(result.shell).values()
    left = effort - spent - sum(overhead(variant, design, question.rule) for variant in variants)
    if not variants or left <= 0:
        return result
    failures, trials = min(USUAL_FAILURES / 2, effort / 200, left / len(variants)), []

    def simulated_at(variant: Instance) -> Metrics:
        asked = replace(question, instance=variant, required=())
        trials.append(confirm(asked, design, 1, failures, workers, "Simulating other rates"))
        return means(trials[-1].summary()["simulated"])

    rates = estimated_rate(result.shell, simulated_at)
    proof = result.proof | {"failures_simulated": spent + sum(trial.failures for trial in trials)}
    return replace(result, estimated_rate=rates, proof=proof)


def _with_caution(result: Result, question: Question, effort: float, workers: Workers) -> Result:
    """Add what the design costs at the mean failure rate, beyond the cheapest that a short search finds for it."""
    if not (result.estimated_rate and result.design):
        return result
    spent, cost = result.proof["failures_simulated"], vocabulary_of(result.instance).cost
    search = simulator_of(result.shell).search(replace(question, instance=plausible(question.instance)["mean"]))
    search.run([result.design], min(effort - spent, _AT_THE_MEAN * effort), workers)
    rows, proof = search.table(), result.proof | {"failures_simulated": spent + search.failures}
    limits = [replace(need, column=limit_column(need)) for need in question.required]
    if not (length(rows) and (holds := meets(rows, limits)).any()):
        return replace(result, proof=proof)
    caution = metrics_at_the_mean(result.estimated_rate)[cost] - float(rows[cost][holds].min())
    return replace(result, proof=proof, caution_musd=max(caution, 0.0))


def _trial_of_optimum(question: Question, design: Design, effort: float, workers: Workers) -> Trial | None:
    """Simulate the proven optimum of the file's own equations and strategy, if the effort allows."""
    failures = min(USUAL_FAILURES, effort / 20 - overhead(question.instance, design, question.rule))
    return confirm(question, design, 1, failures, workers, "Simulating the optimum") if failures > 0 else None


def _result(
    instance: Instance, question: Question, search: SimulatedSearch, choice: Choice, solver: Solver, spent: int
) -> Result:
    held, space = verified(instance, choice.trial, question) if choice.trial else None, search.space
    by_bounds, by_runs = search.coverage(cost_of(held) if held else math.inf)
    proof = Proof(
        solver=solver.name,
        designs=space.size,
        ruled_out=by_bounds,
        ruled_out_by_runs=max(by_runs - 1, 0) if held else by_runs,
        not_looked_at=space.size - by_bounds - by_runs,
        runs=search.runs,
        failures_simulated=spent + choice.failures,
        rows_in_model=len(choice.model.selections[0].table) if choice.model else 0,
        space={name: str(axis) for name, axis in space.ranges.items()},
        rules={strategy: [] for strategy in space.rules},
    )
    if held and (row := row_of(held)):
        edges = adviser_of(instance).on_edges(search.instance, space, row)
        notes = [*notices("left_out", space.notes), *held.warnings, *edges]
        return replace(held, proof=proof, warnings=notes, kinds=_other_kinds(search, held))
    status: Status = "infeasible" if by_bounds == space.size else "not verified"
    if status == "infeasible":
        text = (
            "No design can hold: each is unstable, breaks a limit, or misses the service even with full parking orbits."
        )
    else:
        text = f"Nothing was confirmed: {choice.reason}."
    simulation = {"rule": question.rule, "seed": question.seed}
    nearest, causes = closest(question, search, choice.rows)
    notes = [
        Notice("not_verified", text if causes else f"{text} Raise --effort, widen [search], or relax a requirement.")
    ]
    return Result(instance, status, proof=proof, warnings=notes + causes, simulation=simulation, closest=nearest)


def _other_kinds(search: SimulatedSearch, held: Result) -> list[Json]:
    """Return the best plan found of each kind but the verified one's, with what it costs more."""
    cost, found = vocabulary_of(held.instance).cost, []
    for kind, rows in search.kinds(but=held.design or {}).items():
        row = row_at(held.shell, rows)
        found.append({"kind": kind, **row, "extra_cost_musd": row["metrics"][cost] - cost_of(held)})
    return sorted(found, key=lambda entry: entry["extra_cost_musd"])
