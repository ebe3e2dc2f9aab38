"""`recommend`: the cheapest policy found that holds in simulation."""

import math
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from orbitspares.advice.adviser import on_edges
from orbitspares.advice.notices import Notice, notices
from orbitspares.advice.units import on_units
from orbitspares.formulation.edits import Edits
from orbitspares.formulation.export import check_paths, write_model
from orbitspares.instances.derived import with_problem
from orbitspares.instances.errors import faults_in
from orbitspares.instances.files import TABLE_SUFFIXES, check_output
from orbitspares.instances.generations import has_generations
from orbitspares.instances.offers import names_in
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Metrics
from orbitspares.planning.estimated_rate import estimated_rate, metrics_at_the_mean, plausible
from orbitspares.planning.later import with_a_later_start
from orbitspares.planning.offers import other_offers
from orbitspares.planning.outcomes import Recommendation
from orbitspares.planning.results import Json, NotOptimal, Proof, Result, Status, cost_of, row_of
from orbitspares.planning.solving import any_answer, solve
from orbitspares.precompute.horizon import for_each_pair, stated_requirements
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.simulation.settings import RECOMMENDING_EFFORT, check_effort
from orbitspares.precompute.simulation.simulator import Question, SimulatedSearch
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.tables.storage import save_simulated
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.calling import variable_limit
from orbitspares.solvers.settings import Solver, as_solver
from orbitspares.verification.closest import closest
from orbitspares.verification.confirmation import USUAL_FAILURES, Trial, confirm, overhead, recommended
from orbitspares.verification.first_years import on_first_years
from orbitspares.verification.generations import recommended_chain
from orbitspares.verification.selection import Choice, Entry, choose, simulated_table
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
    rule = rule_for(instance, rule)
    if has_generations(instance):
        if save_table or save_model:
            load_shell(instance, "--save-table" if save_table else "--save-model")
        return _for_each_generation(instance, solver, seed, effort, workers)

    def entry_of(pair: Instance) -> Entry:
        searched = with_problem(pair, strategy="any") if pair.strategy == "dual" else pair
        return Entry.of(Question(searched, stated_requirements(searched), rule, seed))

    made, notes = for_each_pair(instance, entry_of)
    entries = [entry for _, entry in made]
    variable_limit(solver)

    proven, trial = _optimum(instance, entries, effort, workers)
    spent = trial.failures if trial else 0
    choice = choose(entries, effort - spent, solver, workers)
    pair = next(pair for pair, entry in made if entry is choice.entry)
    optimum = trial.tried(row_of(proven)) if trial else None
    held = choice.trial.tried() if choice.trial else None
    result = recommended(pair, Recommendation(rule, seed, optimum, held, proven.launchers))
    result = _with_coverage(result, entries, choice, solver, spent)
    if instance.pairs:
        bests = [(each, entry.best()) for each, entry in made]
        offers = other_offers(instance, result, bests) if result.design else []
        result = replace(result, listed=instance, offers=offers)
    found = [*notices("left_out", notes), *on_units(instance), *result.warnings]
    result = replace(result, warnings=list(dict.fromkeys(found)))
    if save_table:
        save_simulated(simulated_table(entries), Path(save_table))
    if save_model and choice.model:
        about = [f"Instance: {instance.title}", _ABOUT.format(rule=rule, seed=seed)]
        write_model(choice.model, Path(save_model), about, Edits())
    if result.design:
        result = _at_other_rates(result, choice.entry.question, effort, workers)
        result = _with_caution(result, choice.entry.question, effort, workers)
        return _with_first_years(result, choice.entry.question, effort, workers)
    if proven.status == "infeasible":
        result = with_a_later_start(result, partial(any_answer, workers=workers), workers)
    if not result.later:
        return result
    later = recommend(result.later.listed or result.later.shell, solver, seed=seed, effort=effort, workers=workers)
    dear = [notice for notice in result.later.warnings if notice.code == "dear_start"]
    later = replace(later, warnings=[*dear, *later.warnings])
    return replace(result, status="infeasible", later=later, closest=None, warnings=[])


def _for_each_generation(instance: Instance, solver: Solver, seed: int, effort: float, workers: Workers) -> Result:
    """The effort is for all generations together."""
    try:
        optimum = solve(instance, solver, workers=workers)
    except NotOptimal as failure:
        optimum = failure.result
    if optimum.later:
        return replace(optimum, later=_for_each_generation(optimum.later.shell, solver, seed, effort, workers))
    if not optimum.design:
        return replace(optimum, status="infeasible" if optimum.status == "infeasible" else "not verified")
    each = effort / len(optimum.chain)
    return recommended_chain(optimum, partial(recommend, solver=solver, seed=seed, effort=each, workers=workers))


def _optimum(instance: Instance, entries: list[Entry], effort: float, workers: Workers) -> tuple[Result, Trial | None]:
    """Return the proven optimum of the file's own equations and strategy, and its runs if the effort allows them.

    Its pair's search then starts from it.
    """
    try:
        proven = any_answer(instance, workers)
    except EmptySpace:  # a side rule leaves nothing
        return Result(instance, "infeasible"), None
    if not (design := proven.design) or (design["k_r"] or 0) < 0:
        return proven, None
    entry = next(each for each in entries if names_in(each.question.instance) == names_in(proven.shell))
    entry.known.append(design)
    entry.known += [row["design"] for row in proven.runners_up if instance.is_life_cycle and not instance.pairs]
    failures = min(USUAL_FAILURES, effort / 20 - overhead(entry.question.instance, design, entry.question.rule))
    if failures <= 0:
        return proven, None
    return proven, confirm(entry.question, design, 1, failures, workers, "Simulating the optimum")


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
        return trials[-1].tried().row["metrics"]

    rates = estimated_rate(result.shell, simulated_at)
    proof = result.proof | {"failures_simulated": spent + sum(trial.failures for trial in trials)}
    return replace(result, estimated_rate=rates, proof=proof)


def _with_caution(result: Result, question: Question, effort: float, workers: Workers) -> Result:
    """Add what the design costs at the mean failure rate, beyond the cheapest that a short search finds for it."""
    if not (result.estimated_rate and result.design):
        return result
    spent, cost = result.proof["failures_simulated"], vocabulary_of(result.instance).cost
    entry = Entry.of(replace(question, instance=plausible(question.instance)["mean"]))
    entry.search.run([result.design], min(effort - spent, _AT_THE_MEAN * effort), workers)
    proof = result.proof | {"failures_simulated": spent + entry.search.failures}
    if not (best := entry.best()):
        return replace(result, proof=proof)
    caution = metrics_at_the_mean(result.estimated_rate)[cost] - best["metrics"][cost]
    return replace(result, proof=proof, caution_musd=max(caution, 0.0))


def _with_first_years(result: Result, question: Question, effort: float, workers: Workers) -> Result:
    """Add the years in which the design misses when it is flown from day one."""
    spent = result.proof["failures_simulated"]
    found, failures = on_first_years(
        result.shell, result.design or {}, question.rule, question.seed, effort - spent, workers
    )
    proof = result.proof | {"failures_simulated": spent + failures}
    return replace(result, proof=proof, warnings=[*found, *result.warnings])


def _with_coverage(result: Result, entries: list[Entry], choice: Choice, solver: Solver, spent: int) -> Result:
    """Add what the search looked at, and the other plans that it found or why it found none."""
    question, search = choice.entry.question, choice.entry.search
    row, space = row_of(result), search.space
    covered = [entry.search.coverage(cost_of(result) if row else math.inf) for entry in entries]
    by_bounds, by_runs = map(sum, zip(*covered, strict=True))
    size = sum(entry.search.space.size for entry in entries)
    proof = Proof(
        solver=solver.name,
        designs=size,
        ruled_out=by_bounds,
        ruled_out_by_runs=max(by_runs - 1, 0) if row else by_runs,
        not_looked_at=size - by_bounds - by_runs,
        runs=choice.runs,
        failures_simulated=spent + choice.failures,
        rows_in_model=len(choice.model.selections[0].table) if choice.model else 0,
        space={name: str(axis) for name, axis in space.ranges.items()},
        rules={strategy: [] for strategy in space.rules},
    )
    if len(entries) > 1:
        proof["pairs"] = len(entries)
    if row:
        edges = on_edges(search.instance, space, row)
        notes = [*notices("left_out", space.notes), *result.warnings, *edges]
        return replace(result, proof=proof, warnings=notes, kinds=_other_kinds(search, result))
    status: Status = "infeasible" if by_bounds == size else "not verified"
    if status == "infeasible":
        text = (
            "No design can hold: each is unstable, breaks a limit, or misses the service even with full parking orbits."
        )
    else:
        text = f"Nothing was confirmed: {choice.reason}."
    nearest, causes = closest(question, search)
    notes = [
        Notice("not_verified", text if causes else f"{text} Raise --effort, widen [search], or relax a requirement.")
    ]
    return replace(result, status=status, proof=proof, warnings=notes + causes, closest=nearest)


def _other_kinds(search: SimulatedSearch, held: Result) -> list[Json]:
    """Return the best plan found of each kind but the verified one's, with what it costs more."""
    cost, found = vocabulary_of(held.instance).cost, []
    for kind, rows in search.kinds(but=held.design or {}).items():
        row = row_at(held.shell, rows)
        found.append({"kind": kind, **row, "extra_cost_musd": row["metrics"][cost] - cost_of(held)})
    return sorted(found, key=lambda entry: entry["extra_cost_musd"])
