"""`forecast`: a design year by year from deployment, for a budget."""

import math
import os
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd

from orbitspares.advice.adviser import on_simulated
from orbitspares.advice.notices import Notice, notices
from orbitspares.instances.errors import InputError
from orbitspares.instances.reader import Source, load_shell, load_with_roster
from orbitspares.instances.rosters.columns import Pairs
from orbitspares.instances.rosters.planes import ages_by_plane
from orbitspares.instances.rosters.roster import read_roster
from orbitspares.instances.schema import Instance, life_of, vocabulary_of
from orbitspares.planning.designs import Evaluation, of_a_chain, to_simulate
from orbitspares.planning.estimated_rate import plausible
from orbitspares.planning.results import Json, NotOptimal, Result
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.generations import Leg, as_legs
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.lifecycle.simulation.months import later_orders
from orbitspares.precompute.lifecycle.timeline import timeline
from orbitspares.precompute.simulating import deployment_of
from orbitspares.precompute.simulation.estimates import Estimate, means, percentiles
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.simulation.settings import FORECAST_RUNS, FORECAST_YEARS, Default, check_effort, check_lives
from orbitspares.precompute.simulation.simulator import Deployment
from orbitspares.precompute.workers import Workers
from orbitspares.verification.first_years import FROM_DAY_ONE
from orbitspares.verification.misses import TAIL, clear_misses, in_force, judged, on_missed_years, on_violations
from orbitspares.verification.recommend import recommend
from orbitspares.verification.simulate import design_or_optimum, rule_for

MAX_YEARS = 200
_LIVES = 4000
_NEW_FLEET = 0.15  # of the slots
_SUMMED = ("failures", "retirements", "launches", "cost_musd")


def forecast(
    source: Source,
    design: str | Mapping[str, Any] | Result | None = None,
    *,
    years: int = FORECAST_YEARS,
    runs: int = FORECAST_RUNS,
    at_least: int | None = None,
    roster: str | os.PathLike[str] | None = None,
    where: Pairs = None,
    as_of: str | date | None = None,
    dates: str | None = None,
    columns: Pairs = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    seed: int = 0,
    rule: str = "position",
    workers: Workers | None = None,
) -> pd.DataFrame:
    """Return a row for each year, with each mean and its 5th and 95th percentile as <name>_low and <name>_high.

    `attrs` holds the command's JSON, with `day_one` and `total`.

    design: as in `simulate`; by default the optimum, or a life cycle's recommended plan. Several generations take
    no design, but they take their own result.
    years, runs: a life cycle runs for its own years, and 4,000 times by default.
    at_least: also give the chance that so many satellites work throughout each year.
    roster: start from these satellites and their ages. The arguments after it are as in `fit`. In a life cycle,
    they take the place of the keys of [today], and `as_of` that of lifecycle.start_date.
    """
    reading: Json = {"where": where, "dates": dates, "columns": columns, "sheet": sheet, "skip_bad_rows": skip_bad_rows}
    instance = load_shell(load_with_roster(source, {}, roster, as_of, **reading), "forecast")
    workers = workers or Workers()
    rule = rule_for(instance, rule)
    if instance.is_life_cycle:
        check_lives(runs, years, instance.years)
        runs = _LIVES if isinstance(runs, Default) else runs
    run_years = instance.years if instance.is_life_cycle else years
    check_effort(runs, run_years, seed)
    slots = instance.slots
    if run_years > MAX_YEARS:
        raise InputError(f"--years: {years} is out of range. Give at most {MAX_YEARS}; `simulate` has the long run.")
    if at_least is not None and not 1 <= at_least <= slots:
        raise InputError(f"--at-least: {at_least} is out of range. Give 1 to {slots:,}, the shell's slots.")
    if roster is None and not instance.today.roster and (as_of or any(reading.values())):
        raise InputError("--where, --as-of, --dates, --column and --sheet apply to a roster. Add --roster FILE.")
    flying: list[Array] = []
    read: list[str] = []
    if roster is not None and not instance.is_life_cycle:
        flying, read = ages_by_plane(instance, read_roster(roster, as_of=as_of, needs_ends=False, **reading))
    if isinstance(design, Result) and design.chain:  # what `solve` or `recommend` found for several generations
        if design.shell.model_dump() != instance.model_dump():
            raise InputError(
                "design: is a result of other inputs. Give its own instance, or take one generation of it."
            )
        model, price = of_a_chain(design), dict[str, float]()
    elif design is None and instance.is_life_cycle and not instance.is_valuation:
        model, price = _recommended(instance, seed, workers), {}
    else:
        model, price = design_or_optimum(instance, design.design if isinstance(design, Result) else design, workers)
    deployment = deployment_of(model.instance, model.row["design"], rule, flying, 0.0, model.legs)
    experiment = deployment.experiment
    with workers.session("Forecasting", runs * max(len(model.chain), 1)) as session:
        tallies = experiment.runs(runs, run_years, (seed, FROM_DAY_ONE), session)

    series, by_year, needs = deployment.yearly(tallies), [], judged(model.instance, model.row["design"])
    shown, to_judge = experiment.each_year(tallies), experiment.each_year(tallies, TAIL)
    lost = deployment.surprises(runs, seed)
    in_all = {name: values.sum(axis=1) for name, values in lost.items()}
    for year, seen in enumerate(to_judge):
        own = {name: values[:, year + 1 : year + 2].sum(axis=1) for name, values in lost.items()}
        row: Json = {"year": year + 1} | {
            name: _spread(each[:, year], own.get(name, 0)) for name, each in series.items()
        }
        row["simulated"] = {need.column: shown[year][need.column] for need in needs if need.is_service}
        row["service"] = means(row["simulated"])
        if at_least is not None:
            row["at_least"] = float((slots - experiment.most_short(tallies)[:, year] >= at_least).mean())
        by_year.append(row | {"misses": clear_misses(in_force(instance, needs, year + 1), seen)})
    missed = on_missed_years(instance, needs, to_judge)
    notes = [*_on_violations(model, experiment, tallies), *missed, *notices("input", read)]
    notes += _on_assumptions(instance, deployment, tallies, series)
    first = deployment.day_one  # one that takes time is in the years already
    on_day_one = {} if "years" in first else {"launches": first["launches"], "cost_musd": first["cost_musd"]}

    table = pd.DataFrame(map(_flat, by_year))
    table.attrs = {
        "study": "forecast",
        "name": instance.title,
        "strategy": model.row["strategy"],
        "design": model.row["design"],
        **price,
        **model.what_to_order(),
        "rule": rule,
        "seed": seed,
        "runs": int(runs),
        "at_least": at_least,
        "day_one": deployment.day_one,
        "years": by_year,
        "total": {
            name: _spread(series[name].sum(axis=1) + on_day_one.get(name, 0), in_all.get(name, 0)) for name in _SUMMED
        },
        "cash_flow": _cash_flow(model.instance, deployment, tallies),
        "instance": _as_a_file(model.instance),
        "warnings": [*notes, *(model.warnings if model.chain else on_simulated(model.instance, model.row))],
    }
    for entry, leg in zip(table.attrs.get("generations", ()), model.legs, strict=True):
        entry["instance"] = _as_a_file(leg.instance)
    if instance.is_life_cycle:
        present = experiment.metrics(tallies)[vocabulary_of(instance).cost]
        table.attrs["total"]["present_value_musd"] = _spread(present, in_all["present_value_musd"])
        legs = as_legs(model.instance, model.row["design"], model.legs)
        later = [later_orders(Lives.of(leg.instance, leg.design), seed) for leg in legs]
        table.attrs["timeline"] = timeline(model.instance, legs, later)
    return table


def legs_of(facts: Mapping[Any, Any]) -> list[Leg]:
    """Return the generations of a forecast's `attrs`, if it has several."""
    return [
        Leg(each["start_year"], each["years"], load_shell(each["instance"], "forecast"), each["design"])
        for each in facts.get("generations", ())
    ]


def _as_a_file(instance: Instance) -> Json:
    return instance.model_dump(mode="json", exclude_unset=True) | {"name": instance.title}


def _recommended(instance: Instance, seed: int, workers: Workers) -> Evaluation:
    result = recommend(instance, seed=seed, workers=workers)
    if not result.design:
        raise NotOptimal(result)
    return of_a_chain(result) if result.chain else to_simulate(result.shell, result.design)


def _cash_flow(instance: Instance, deployment: Deployment, tallies: Array) -> list[Json]:
    """Return each year's mean costs by kind, from day one as year 0.

    `paid_at` is the time, in years, at which one payment of their sum would have the same present value.
    """
    cash = {kind: values.mean(axis=0) for kind, values in deployment.cash(tallies).items()}
    rows: list[Json] = [{"year": 0, "paid_at": 0.0} | dict.fromkeys(cash, 0.0) | deployment.day_one_costs]
    rate = instance.lifecycle.discount_rate
    for year, present in enumerate(deployment.present(tallies).mean(axis=0).tolist()):
        costs = {kind: float(values[year]) for kind, values in cash.items()}
        paid_at = math.log(sum(costs.values()) / present) / math.log1p(rate) if rate and present else year + 0.5
        rows.append({"year": year + 1, "paid_at": paid_at} | costs)
    for name, values in (deployment.satellites(tallies) if deployment.satellites else {}).items():
        rows = [row | {name: value} for row, value in zip(rows, values.tolist(), strict=True)]
    return rows


def _spread(values: Array, surprises: Array | float) -> Estimate:
    """The values count a deployment's lost launches by their mean, and the surprises draw them."""
    low, high = percentiles(values + surprises).values()
    return Estimate(mean=float(values.mean()), low=low, high=high)


def _on_assumptions(instance: Instance, deployment: Deployment, tallies: Array, series: Columns) -> Iterator[Notice]:
    """Yield what a reader of the years should know of the years beyond, and of the failure rate."""
    if reason := deployment.experiment.instability(tallies[:, :0]):
        yield Notice("unstable", f"This design is not stable in the long run: {reason}.")
    if instance.satellite.design_life_years is None and not instance.is_life_cycle:
        text = "No satellite is ever retired here. If yours are, set satellite.design_life_years."
        yield Notice("no_retirement", text)
    if (retired := series["retirements"][:, -1].mean()) > _NEW_FLEET * instance.slots:
        cost = deployment.cash(tallies)["replacement_musd"][:, -1].mean()
        yield Notice(
            "new_fleet",
            f"Year {tallies.shape[1]}, the last, buys a new fleet: {retired:,.0f} satellites replace those that "
            f"retire, for {cost:,.0f} M$. They serve after the forecast ends. To cost one generation, give a year "
            "less, or add [lifecycle].",
        )
    if cases := plausible(instance):
        mean = life_of(cases["mean"]).rates[0]
        text = f"The failure rate is only estimated, so each run draws its own. Their mean is {mean:.3g} a year."
        yield Notice("input", text)


def _on_violations(model: Evaluation, experiment: Experiment, tallies: Array) -> Iterator[Notice]:
    """Yield what no single year shows: a load beyond a launcher's capacity, or a limit on a whole life."""
    for name, detail in model.violations.items():
        if name.endswith("_capacity"):
            yield Notice("violation", f"This plan cannot be flown: {detail}.", name)
    if model.instance.is_life_cycle:
        limits = [need for need in judged(model.instance, model.row["design"]) if not need.is_service]
        yield from on_violations(limits, experiment.estimates(tallies, TAIL))


def _flat(row: Json) -> Json:
    flat: Json = {}
    for name, value in row.items():
        if name in ("service", "simulated"):
            continue
        if isinstance(value, dict):
            flat |= {name: value["mean"], f"{name}_low": value["low"], f"{name}_high": value["high"]}
        else:
            flat[name] = " ".join(value) if name == "misses" else value
    return flat
