"""A result in the order that a reader needs: the decision, what to beware of, and the evidence.

The terminal, the report and a notebook all lay out these same sections.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from orbitspares.advice.notices import with_advice_once
from orbitspares.instances.design import AS_DESIGN, spelt
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, Metrics, Vocabulary, strategy_of
from orbitspares.planning.designs import Evaluation
from orbitspares.planning.estimated_rate import EstimatedRate
from orbitspares.planning.outcomes import Recommendation, Runs, Verification, outcome_of
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.presentation import narrator, simulated, wording
from orbitspares.presentation.lifecycle import generations
from orbitspares.presentation.lifecycle.timeline import timeline_lines, timeline_table
from orbitspares.presentation.verdict import cautions, is_sound, to_fly
from orbitspares.presentation.years import service_label, service_table

_BY_YEAR, _TIMELINE, _UNMET = "Service by year", "Timeline", "What cannot be met"
_SYMBOLS = re.compile(r"--design|--set|--effort|[a-z]_[a-z]")


class Section(NamedTuple):
    """A heading over some lines, a table, or both."""

    title: str
    lines: Sequence[str] = ()
    table: wording.Table | None = None


def decision(result: Result) -> list[Section]:
    """Return what to do, and what that gives."""
    flown, sections = to_fly(result), [Section(_UNMET, [item["message"] for item in result.unmet])]
    if result.later:
        return [*sections, *decision(result.later)]
    names, is_life_cycle = vocabulary_of(result.instance), result.instance.shells[0].is_life_cycle
    is_led = is_life_cycle and is_sound(result)
    outcome = outcome_of(result)
    held = outcome.held if outcome else None
    if flown.design and not is_led:
        sections.append(policy(flown.shell, flown.design, flown.legs))
    if flown.design and flown.chain:
        sections += _generations(flown)
    else:
        sections.append(Section("Launchers", wording.launcher_lines(flown)))
    if held and held.runs.life:
        risks = simulated.risk_lines(held.runs.life, held.row["design"])
        lines = [*narrator.what_it_gives(flown.shell, held.row["metrics"]), *risks]
        sections.append(Section("What it gives, in simulation", lines))
    elif held:
        sections.append(Section("", table=simulated.required_table(flown.shell, held.runs.simulated)))
    elif flown.design and flown.metrics:
        sections.append(Section("What it gives, by the equations", narrator.what_it_gives(flown.shell, flown.metrics)))
    if is_life_cycle and flown.design:
        sections.append(Section(_BY_YEAR, table=service_table(flown.shell, flown.years)))
        spelling = generations.design_lines(flown.shell, flown.chain) or [f"{AS_DESIGN}{spelt(flown.design)}"] * is_led
        sections += [Section("", spelling), timeline(flown.timeline, is_simulated=bool(outcome))]
    sections.append(Section("Other kinds of plan, at their best in the search", simulated.kind_lines(result)))
    if near := result.closest:
        sections.append(
            Section("The closest design, which is not verified", policy(result.shell, near["design"]).lines)
        )
        sections.append(Section("", table=simulated.closest_table(result.shell, near["metrics"])))
    if result.metrics and result.shells:
        for number, shell in enumerate(result.shells, 1):
            own = policy(shell.shell, shell.design or {})
            sections.append(
                Section(f"Shell {number}, {shell.instance.title}: the {shell.strategy} strategy", own.lines)
            )
        sections.append(Section("Limits", wording.limit_lines(result)))
    if isinstance(outcome, Verification):
        sections.append(Section("Verification", simulated.verification_lines(result, outcome)))
    elif outcome:
        sections.append(Section("Beside the equations", simulated.saving_lines(result, outcome)))
    parts = [(f" in {shell.instance.title}", shell) for shell in flown.shells]
    parts += [(f" in generation {number}", each.result) for number, each in enumerate(flown.chain, 1)]
    for where, part in (parts or [("", flown)]) if flown.metrics else ():
        sections += other_rates(
            part.shell, part.estimated_rate, where, is_simulated=isinstance(outcome, Recommendation)
        )
    if result.caution_musd is not None:
        line = (
            f"If the mean is the true rate, this plan costs {result.caution_musd:,.1f} {names.cost_unit} more than one "
            "made for it"
        )
        end = ", by the equations." if isinstance(outcome, Verification) else "."
        sections.append(Section("What the caution costs", [line + end]))
    return _filled(sections)


def timeline(entries: Sequence[Json], *, is_simulated: bool = True) -> Section:
    """Return what is ordered and launched when."""
    if not is_simulated:
        more = "`solve --verify`, `recommend` and `forecast` add the later orders, each with its chance and its time."
        return Section(_TIMELINE, [*timeline_lines(entries), more])
    table, key = timeline_table(entries)
    return Section(_TIMELINE, key, table)


def without_symbols(result: Result) -> list[Section]:
    """Return the part of the decision that a report's first page has: what needs no symbol and no flag."""
    parts = [part for part in decision(result) if part.title not in (_BY_YEAR, _TIMELINE)]
    return _filled(
        [part._replace(lines=[line for line in part.lines if not _has_symbols(part, line)]) for part in parts]
    )


def with_symbols(result: Result) -> list[Section]:
    """Return the rest, but for the timeline."""
    parts = [part for part in decision(result) if part.title != _TIMELINE]
    lines = [line for part in parts for line in part.lines if _has_symbols(part, line)]
    return _filled([*(part for part in parts if part.title == _BY_YEAR), Section("In keys and flags", lines)])


def _has_symbols(section: Section, line: str) -> bool:
    """What cannot be met is the answer itself, so that stays."""
    return section.title != _UNMET and bool(_SYMBOLS.search(line))


def _generations(result: Result) -> list[Section]:
    table, key = generations.table(result.shell, result.chain)
    launchers = [
        f"Generation {number}: {line}"
        for number, each in enumerate(result.chain, 1)
        for line in wording.launcher_lines(replace(each.result, listed=None))
    ]
    return [Section("Generations", key, table), Section("Launchers", launchers)]


def other_rates(
    instance: Instance, estimate: EstimatedRate | None, where: str = "", *, is_simulated: bool = False
) -> list[Section]:
    """Return a design's cost and each required service at other plausible failure rates."""
    if not estimate:
        return []
    cost, reached = vocabulary_of(instance).cost, estimate["cases"][0]["metrics"]
    needs = [need for need in required_services(instance) if reached[need.column] is not None]
    shown = [cost, *(need.column for need in needs)]
    rows = [
        [case["case"], f"{case['rate']:.3g}", *(wording.number(name, case["metrics"][name]) for name in shown)]
        for case in estimate["cases"]
    ]
    title = (
        f"Planned for {estimate['rate']:.3g} failures a satellite-year{where}, at {estimate['confidence']:.0%} "
        f"confidence. At other rates, {'in simulation' if is_simulated else 'by the equations'}"
    )
    headings = ["", "Rate", wording.SHORT[cost], *(service_label(instance, need) for need in needs)]
    return [Section(title, table=(headings, rows))]


def policy(instance: Instance, design: Design, legs: Sequence[Leg] = ()) -> Section:
    """Return a design in words, or the plans of several generations."""
    if legs:
        return Section("The plan", generations.paragraphs(instance, legs))
    lines = [*narrator.policy(instance, design), f"{AS_DESIGN}{spelt(design)}"]
    return Section(f"Policy: the {strategy_of(design)} strategy", lines)


def first_screen(result: Result) -> list[Section]:
    """Return the decision, its requirements and the weighty warnings."""
    flown, sections = to_fly(result), decision(result)
    if flown.metrics and not (flown.simulated or flown.instance.shells[0].is_life_cycle):
        sections.append(Section("", table=wording.metrics_table(flown.instance, flown.metrics, only_required=True)))
    return _filled([*sections, Section("Warnings", cautions(result, only_weighty=True))])


def evidence(result: Result) -> list[Section]:
    """Return the figures, and how far they can be trusted."""
    result = result.later or result
    outcome, names, sections = outcome_of(result), wording.names_of_totals(result.instance), []
    if outcome and outcome.held:
        sections.append(simulation(names, "The verified design", outcome.held.runs))
    if isinstance(outcome, Recommendation):
        return _filled([*sections, Section("What was covered", simulated.coverage_lines(result))])
    if outcome and (optimum := outcome.optimum):
        title = f"The optimum {simulated.under(outcome)}"
        sections.append(simulation(names, title, optimum.runs, optimum.row["metrics"]))
        if outcome.held:
            both = wording.designs_table(names, [optimum.row, outcome.held.row], ["optimum", "verified"])
            title = "The optimum by the equations, and the verified design in simulation"
            sections.append(Section(title, table=wording.turned(both)))
    elif result.metrics:
        if shells := [shell.as_dict() for shell in result.shells]:
            labels = [f"shell {number}" for number in range(1, len(shells) + 1)]
            sections.append(Section("Shells", table=wording.designs_table(names, shells, labels)))
        title = "Totals" if shells else "By the equations"
        sections.append(Section(title, table=wording.metrics_table(result.instance, result.metrics)))
    if result.runners_up and not result.fallback:
        sections.append(Section("Runners-up", table=wording.designs_table(names, result.runners_up)))
    proof = wording.proof_lines(result) if result.proof else []
    return _filled([*sections, Section("Search" if result.status == "unproven" else "Proof", proof)])


def evaluated(found: Evaluation) -> list[Section]:
    """Return what `evaluate` shows."""
    instance = found.instance
    return [
        violations(found.violations),
        policy(instance, found.row["design"]),
        Section("Against the optimum", wording.gap_lines(found)),
        *other_rates(instance, found.estimated_rate),
        Section("Warnings", with_advice_once(found.warnings, "Check the design with `simulate`")),
        Section("By the equations", table=wording.metrics_table(instance, found.row["metrics"])),
        Section(_BY_YEAR, table=service_table(instance, found.row.get("years", []))),
    ]


def after_simulating(instance: Instance, found: Json) -> list[Section]:
    """Return what `simulate` shows."""
    if instance.is_life_cycle:  # its key `years` holds the service by year
        title, by_year = "In simulation", found["years"]
        runs = Runs.of(found | {"years": instance.years, "by_year": by_year})
        model = found["metrics"] if by_year[0]["equations"] else None
    else:
        title, by_year = f"Under the {found['rule']} rule", []
        runs, model = Runs.of(found), found["metrics"]
    return [
        Section("Warnings", found["warnings"]),
        violations(found["violation_details"]),
        simulation(wording.names_of_totals(instance), title, runs, model),
        Section("Service by year, in simulation", table=service_table(instance, by_year)),
    ]


def violations(details: Mapping[str, str]) -> Section:
    """Return the constraints that an evaluated design breaks."""
    return Section("Violations, by the equations", [f"{name}: {detail}" for name, detail in details.items()])


def simulation(names: Vocabulary, title: str, runs: Runs, model: Metrics | None = None) -> Section:
    """Return a simulation's estimates, beside the model's metrics if it gave any."""
    table = simulated.simulation_table(names, runs, model)
    return Section(f"{title}: {runs.count:,} runs of {runs.run_years:,} years", table=table)


def _filled(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.lines or section.table]
