"""`recommend` and `verify` on several generations. The equations' lengths stay, and each generation is run alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from orbitspares.advice.notices import Notice
from orbitspares.instances.lifecycle import LIFECYCLE, METRICS
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Row
from orbitspares.planning.generations.shares import shares
from orbitspares.planning.generations.together import together
from orbitspares.planning.outcomes import Outcome, Recommendation, Runs, Tried, Verification, outcome_of
from orbitspares.planning.results import Generation, Result, row_of
from orbitspares.precompute.lifecycle.generations import Leg, over_the_horizon, year_by_year
from orbitspares.precompute.lifecycle.simulation.chain import Chain
from orbitspares.precompute.simulation.estimates import Estimate, Estimates, means

_LIVES = 2000  # of the whole chain, for the spread of its cost
_PURPOSE = 9  # in the seed


def recommended_chain(optimum: Result, recommend: Callable[[Instance], Result]) -> Result:
    """Return the cheapest plan found to hold in each generation of an optimum."""
    instance, proven = optimum.shell, _within_their_shares(optimum)
    chain = [replace(each, result=recommend(each.result.listed or each.result.shell)) for each in proven]
    for number, each in enumerate(chain, 1):
        if not each.result.design:
            notes = [notice.at(f"Generation {number}") for notice in each.result.warnings]
            return replace(each.result, instance=instance, listed=None, status="not verified", warnings=notes)
    outcomes = [_outcome(each) for each in chain]
    rule, seed, tried = outcomes[0].rule, outcomes[0].seed, [each.optimum for each in outcomes]
    held = _as_one(instance, chain, [each.held for each in outcomes], seed)
    fields = Recommendation(rule, seed, _as_one(instance, proven, tried, seed), held).as_fields(LIFECYCLE.cost)
    return replace(together(instance, "verified", chain), **fields)


def verified_chain(optimum: Result, verify: Callable[[Result], Result]) -> Result:
    """Return an optimum with its verification. It is verified if every generation is."""
    instance = optimum.shell
    chain = [replace(each, result=verify(each.result)) for each in _within_their_shares(optimum)]
    checks = [check for each in chain if isinstance(check := _outcome(each), Verification)]
    rule, seed, held, fallback = checks[0].rule, checks[0].seed, None, None
    if all(check.is_verified for check in checks) and any(check.held for check in checks):
        flown = [replace(each, result=each.result.fallback or _as_simulated(each.result)) for each in chain]
        held = _as_one(instance, flown, [check.held or check.optimum for check in checks], seed)
        fields = Recommendation(rule, seed, held=held).as_fields(LIFECYCLE.cost)
        fallback = replace(together(instance, "verified", flown), **fields)
    outcome = Verification(
        rule,
        seed,
        optimum=_as_one(instance, chain, [check.optimum for check in checks], seed),
        held=held,
        reason=next((check.reason for check in checks if not check.is_verified), ""),
        warnings=list(map(str, fallback.warnings)) if fallback else [],
        designs_tried=sum(check.designs_tried for check in checks),
        failures_simulated=sum(check.failures_simulated for check in checks),
    )
    promised = row_of(optimum)
    assert promised
    notes: list[Notice] = [notice.once_simulated() for notice in optimum.warnings]
    verification = outcome.as_dict(promised, LIFECYCLE.cost)
    return replace(optimum, verification=verification, warnings=notes, chain=chain, fallback=fallback)


def _within_their_shares(optimum: Result) -> list[Generation]:
    """Return the generations, each with its share of the limits on the horizon's totals."""
    limits = shares(optimum.shell, [(each.start_year, each.result.metrics or {}) for each in optimum.chain])
    found = []
    for each, own in zip(optimum.chain, limits, strict=True):
        result, changes = each.result, {f"limits.{name}": bound for name, bound in own.items()}
        listed = result.listed and changed(result.listed, changes)
        found.append(replace(each, result=replace(result, instance=changed(result.shell, changes), listed=listed)))
    return found


def _outcome(generation: Generation) -> Outcome:
    outcome = outcome_of(generation.result)
    assert outcome
    return outcome


def _as_simulated(verified: Result) -> Result:
    """Return an optimum that held, with its simulated means in place of the equations' figures."""
    outcome = outcome_of(verified)
    assert outcome and outcome.optimum and outcome.optimum.runs.life
    return replace(verified, metrics=means(outcome.optimum.runs.simulated), years=outcome.optimum.runs.life.by_year)


def _as_one(instance: Instance, chain: Sequence[Generation], each: Sequence[Tried | None], seed: int) -> Tried | None:
    """Return the runs of the generations as those of the horizon, or None if one was never run.

    The estimates are those that each generation was judged on. Further lives of the whole chain give its spread.
    """
    tried = [own for own in each if own]
    if len(tried) < len(chain):
        return None
    legs, whole = [own.leg for own in chain], together(instance, "verified", chain)
    lives = Chain.through(instance, legs)
    runs = Runs.of(lives.summary(lives.runs(_LIVES, instance.years, (seed, _PURPOSE))))
    by_year = year_by_year(legs, [own.runs.life.by_year for own in tried if own.runs.life])
    runs = replace(
        runs,
        count=min(own.runs.count for own in tried),
        simulated=_summed(legs, [own.runs.simulated for own in tried]),
        life=runs.life and replace(runs.life, by_year=by_year),
    )
    row = Row(strategy=whole.strategy or "", design=whole.design or {}, metrics=whole.metrics or {}, years=whole.years)
    return Tried(row, runs, list(dict.fromkeys(name for own in tried for name in own.misses)))


def _summed(legs: Sequence[Leg], each: Sequence[Estimates]) -> Estimates:
    """Combine the ends of the intervals like the means, which errs on the wide side."""
    mean, low, high = (
        over_the_horizon(legs, [{name: seen and dict(seen)[end] for name, seen in own.items()} for own in each])
        for end in ("mean", "low", "high")
    )
    return {
        name: None if mean[name] is None else Estimate(mean=mean[name], low=low[name], high=high[name])
        for name in METRICS
    }
