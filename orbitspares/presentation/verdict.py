"""What an answer opens with: the plan to act on, how far it is proven, and the warnings that speak against it."""

from collections.abc import Sequence

from orbitspares.advice.diagnosis import Unmet
from orbitspares.advice.notices import VERIFY, Notice, Weight, said_once, with_advice_once
from orbitspares.instances.errors import in_a_row
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, year_in
from orbitspares.planning.outcomes import Verification, outcome_of
from orbitspares.planning.results import Result, cost_of
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.presentation import narrator, wording
from orbitspares.presentation.lifecycle import generations
from orbitspares.presentation.lifecycle import narrator as life_narrator

_MOST_CAUTIONS = 3  # on a first screen, beside the severe ones


def to_fly(result: Result) -> Result:
    """Return the result with the design to act on: the verified one, where the optimum did not hold."""
    return result.fallback or result


def is_sound(result: Result) -> bool:
    """Return whether a result is proven or verified, and failed no verification."""
    outcome = outcome_of(result)
    return outcome.is_verified if isinstance(outcome, Verification) else result.status in ("optimal", "verified")


def lead(result: Result) -> list[str]:
    """Return what an answer opens with: a life cycle's plan in words, and the headline."""
    flown = to_fly(result)
    if result.later:
        return [_out_of_reach(result.unmet, result.later.shell.service.from_year), *lead(result.later)]
    if flown.design and flown.shell.is_life_cycle and is_sound(result):
        return [*paragraphs(flown.shell, flown.design, flown.legs), headline(result)]
    return [headline(result)]


def paragraphs(instance: Instance, design: Design, legs: Sequence[Leg]) -> list[str]:
    """Return a life cycle's plan in words, or that of each of several generations."""
    if legs:
        return generations.paragraphs(instance, legs)
    return list(map(" ".join, life_narrator.paragraphs(instance, design)))


def _out_of_reach(unmet: Sequence[Unmet], first: int) -> str:
    years = sorted({year_in(item["requirement"]) for item in unmet})
    return (
        f"Infeasible: by the equations, {'year' if len(years) == 1 else 'years'} {in_a_row(years)} cannot meet the "
        f"service, whatever is ordered. The plan below meets it from year {first} on. To plan so, set "
        f"service.from_year = {first}."
    )


def headline(result: Result) -> str:
    """Return the status and the objective, and what speaks against acting on them."""
    return f"{_verdict(result)} {reservation(result)}".rstrip()


def reservation(result: Result) -> str:
    """Return what the severe warnings take back of a verdict that is sound, if there are any."""
    # A cheaper strategy takes nothing back, since the verdict names those that it covers.
    severe = [each for each in _warnings(result) if each.weight == Weight.SEVERE and each.code != "other_strategy"]
    if not (severe and is_sound(result)):
        return ""
    missed = [notice for notice in severe if notice.code == "missed_year"]
    sentences = [f"But from day one, {missed[0]}"] if missed else []
    if others := len(severe) - len(sentences):
        warnings = wording.counted(others, "more severe warning" if missed else "severe warning")
        sentences.append(f"{'Read' if missed else 'But read'} {warnings} below before you act on it.")
    return " ".join(sentences)


def _verdict(result: Result) -> str:
    flown, outcome, names = to_fly(result), outcome_of(result), vocabulary_of(result.instance)
    if outcome and outcome.held:
        price = f"an auxiliary launch is worth {flown.c_auxiliary_musd:,.3f} M$, at " if flown.c_auxiliary_musd else ""
        verified = f"Verified: {price}{cost_of(flown):,.1f} {names.cost_unit} in simulation. It meets every requirement"
        if flown.shell.is_life_cycle:
            first = flown.shell.service.from_year
            years = f"every year from year {first} on" if first > 1 else "every year"
            return f"{verified} in {years}, with 95% confidence{' for each generation' if flown.chain else ''}."
        if flown.shell.satellite.design_life_years or _misses_years(result):  # a new shell wears out in waves
            verified += " in the long run,"
        is_strict = outcome.rule != "position" and flown.strategy != "direct"
        return f"{verified} with 95% confidence{', if a plane has one batch on the way at most' if is_strict else ''}."
    if not result.metrics:
        if result.status != "infeasible":
            return f"{result.status.capitalize()}: no design."
        if result.instance.shells[0].is_life_cycle:
            return f"Infeasible: {life_narrator.no_plan(result.proof.get('rules', {}))}"
        is_narrow = any(notice.code == "other_strategy" for notice in result.warnings)
        is_narrow |= any(item["key"] == "problem.model" for item in result.unmet)
        if is_narrow:
            return "Infeasible: no design in this search meets the requirements, but one outside it does."
        return "Infeasible: no design meets the requirements."
    if isinstance(outcome, Verification) and not outcome.is_verified:
        return "Not verified: the optimum below was not confirmed in simulation, and no other design was."
    if result.status == "optimal":
        claim = narrator.claim(result.instance, result.proof.get("rules", {}))
        lengths = f" Nor are other lengths of the {len(result.chain)} generations." if result.chain else ""
        return f"Optimal: {wording.objective(result)}. {claim}{lengths}"
    return f"Unproven, the best found: {wording.objective(result)}. The bound is {result.proof['bound']:,.3f}."


def _warnings(result: Result) -> list[Notice]:
    """Return the warnings on the design to act on, the weightiest first. One that several shells share is said once."""
    notes = to_fly(result.later or result).warnings
    if result.shells and result.metrics:
        by_shell = {f"shell {number}": shell.warnings for number, shell in enumerate(result.shells, 1)}
        notes = [notice for notice in notes if not notice.place] + said_once(by_shell)
    return sorted(dict.fromkeys(notes), key=lambda notice: -notice.weight)


def _misses_years(result: Result) -> bool:
    return any(notice.code == "missed_year" for notice in _warnings(result))


def cautions(result: Result, *, only_weighty: bool = False) -> list[str]:
    """Return the warnings as lines. `only_weighty` keeps the severe ones and a few cautions."""
    notes = _warnings(result)
    shown = notes
    if only_weighty:
        severe, milder = (
            [each for each in notes if each.weight == weight] for weight in (Weight.SEVERE, Weight.CAUTION)
        )
        shown = severe + milder[:_MOST_CAUTIONS]
    lines = with_advice_once(shown, "Check each shell's design with `simulate`" if result.shells else VERIFY)
    hidden = len(notes) - len(shown)
    return [*lines, f"--details shows {wording.counted(hidden, 'lesser warning')}."] if hidden else lines
