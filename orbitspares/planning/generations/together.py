"""The results of the generations, each by itself → one result for the whole horizon."""

from collections.abc import Sequence

from orbitspares.advice.lifecycle.generations import on_a_chain
from orbitspares.advice.notices import said_once
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Generation, Proof, Result, Status, summed_counts
from orbitspares.precompute.lifecycle.generations import over_the_horizon, year_by_year


def together(instance: Instance, status: Status, chain: Sequence[Generation]) -> Result:
    """Return the result whose design is the first generation's, and whose metrics and years are the horizon's."""
    first, legs, results = chain[0].result, [each.leg for each in chain], [each.result for each in chain]
    own = said_once({f"Generation {number}": each.warnings for number, each in enumerate(results, 1)})
    return Result(
        instance,
        status,
        design=first.design,
        strategy=first.strategy,
        launchers=first.launchers,
        metrics=over_the_horizon(legs, [each.metrics or {} for each in results]),
        years=year_by_year(legs, [each.years for each in results]),
        proof=summed_proof([each.proof for each in results]),
        warnings=[*on_a_chain(instance, legs), *own],
        chain=list(chain),
    )


def summed_proof(proofs: Sequence[Proof]) -> Proof:
    """Return the proof of several searches. It covers a strategy no further than the least of them does."""
    if not all(proofs):  # a design that holds in place of an optimum has none
        return Proof()
    rules: dict[str, list[str]] = {}
    for own in proofs:
        rules |= {name: sorted({*rules.get(name, ()), *sides}) for name, sides in own.get("rules", {}).items()}
    return proofs[0] | summed_counts(proofs) | Proof(rules=rules, space={})
