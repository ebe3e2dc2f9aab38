"""P_OR, P_VA, the fleet model and the model of several generations."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from orbitspares.formulation.selection import Selection, bound, require
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Vocabulary
from orbitspares.precompute.horizon import model_requirements, requirements
from orbitspares.precompute.requirements import Requirement, limits
from orbitspares.precompute.search.reduction import Criteria

_FRAME = ("choose_one", "price_split", "price_link")


@dataclass(frozen=True)
class Formulation:
    """A model, and the tables from which it picks."""

    model: pyo.ConcreteModel
    selections: tuple[Selection, ...]
    is_cut: bool  # whether rows past a cut-off were left out

    @property
    def is_reduced(self) -> bool:
        """Whether dominated rows were left out."""
        return any(selection.criteria for selection in self.selections)

    @property
    def part(self) -> str:
        """What each table stands for, if there are several: a "shell" or a "generation"."""
        return str(self.selections[0].block.parent_component().local_name)

    def frame(self) -> list[Any]:
        """Return the constraints that make the model a selection."""
        wholes = [part.block.component(name) for part in self.selections for name in _FRAME]
        return [constraint for whole in wholes if whole is not None for constraint in whole.values()]

    def requirements(self) -> list[Any]:
        """Return every other active constraint."""
        frame = set(map(id, self.frame()))
        return [
            each for each in self.model.component_data_objects(pyo.Constraint, active=True) if id(each) not in frame
        ]

    def positions(self) -> dict[int, int]:
        """Return each variable's position by its id: the picks of each table in turn, then any prices."""
        variables = [pick for selection in self.selections for pick in selection.block.pick.values()]
        if self.selections[0].is_priced:
            variables += [*self.model.price.values(), self.model.c_auxiliary]
        return {id(variable): at for at, variable in enumerate(variables)}

    def moved_to(self, model: pyo.ConcreteModel) -> "Formulation":
        """Return the same tables under a clone of the model."""
        selections = tuple(map(copy, self.selections))
        for selection in selections:
            selection.block = model if selection.block is self.model else model.find_component(selection.block.name)
            if not all(hasattr(selection.block, name) for name in ("pick", "selected")):
                raise InputError("problem.model: takes only a clone of this problem's model. Use model.clone().")
        return replace(self, model=model, selections=selections)


def replenishment_model(
    names: Vocabulary, required: Iterable[Requirement], table: pd.DataFrame, criteria: Criteria, *, cut: bool
) -> Formulation:
    """Build P_OR: the cheapest design that meets the service and the limits.

    Objective: the horizon's, such as `tessac`.
    Constraints: one for each requirement, such as `plane_fill_rate` and `limit_<metric>`; `cost_cutoff`.
    """
    model = pyo.ConcreteModel("P_OR")
    selection = Selection(model, names, table, criteria)
    require(selection, required)
    model.add_component(names.objective, pyo.Objective(expr=selection.selected(names.cost)))
    if cut:
        model.cost_cutoff = pyo.Constraint(expr=selection.selected(names.cost) <= float(table[names.cost].max()))
    return Formulation(model, (selection,), cut)


def valuation_model(instance: Instance, table: pd.DataFrame, criteria: Criteria, *, cut: bool) -> Formulation:
    """Build P_VA: the highest auxiliary price at which some design stays within the budget.

    Objective: `willingness_to_pay`.
    Constraints: P_OR's, and `budget`, `auxiliary_share`, `max_price`, `price_cutoff`.
    """
    model, names = pyo.ConcreteModel("P_VA"), vocabulary_of(instance)
    selection = Selection(model, names, table, criteria)
    split_price(model, table)
    require(selection, model_requirements(instance))
    model.max_price = pyo.Constraint(expr=model.c_auxiliary <= instance.valuation.max_price_musd)
    model.willingness_to_pay = pyo.Objective(expr=model.c_auxiliary, sense=pyo.maximize)
    if cut:
        model.price_cutoff = pyo.Constraint(expr=model.c_auxiliary >= float(table[PRICE].min()))
    if cut and table[PRICE].min() >= instance.valuation.max_price_musd:
        model.cost_cutoff = pyo.Constraint(expr=selection.selected(names.cost) <= float(table[names.cost].max()))
    return Formulation(model, (selection,), cut)


def split_price(model: pyo.ConcreteModel, table: pd.DataFrame) -> None:
    """Make the cost a + b · c_auxiliary linear, with a copy of the price on each row that is zero unless it is picked.

    Variables: `c_auxiliary`, `price[row]`.
    Constraints: `price_split`, and `price_link[row]`. Its factor is the most that the row can bear, so it is tight.
    """
    model.c_auxiliary = pyo.Var(domain=pyo.NonNegativeReals)
    model.price = pyo.Var(range(len(table)), domain=pyo.NonNegativeReals)
    model.price_split = pyo.Constraint(expr=pyo.quicksum(model.price.values()) == model.c_auxiliary)
    model.price_link = pyo.Constraint(range(len(table)))
    for row, most in enumerate(table[PRICE].tolist()):
        model.price_link[row] = model.price[row] <= most * model.pick[row]


def fleet_model(fleet: Fleet, tables: Sequence[tuple[pd.DataFrame, Criteria]], cutoff: float | None) -> Formulation:
    """Build the fleet model: a design for each shell, at the least total cost within the limits on the totals.

    Blocks: `shell[1]`, `shell[2]`, …, each with P_OR's variables and constraints.
    Objective: as in P_OR.
    Constraints: `limit_<metric>`, `cost_cutoff`.
    """
    model, names = pyo.ConcreteModel("Fleet"), vocabulary_of(fleet)
    model.shell = pyo.Block(range(1, len(tables) + 1))
    selections = tuple(Selection(model.shell[number], names, *table) for number, table in enumerate(tables, 1))
    for shell, selection in zip(fleet.shells, selections, strict=True):
        # A non-dominated row need not be the best at a tighter fill rate, unless the reduction looked at fill rates.
        kept = [
            need for need in requirements(shell) if not selection.criteria or need.column in dict(selection.criteria)
        ]
        require(selection, kept)
    return _on_totals(model, names, selections, fleet.ceilings, cutoff)


def generations_model(
    instance: Instance, tables: Sequence[tuple[Instance, pd.DataFrame]], criteria: Criteria, cutoff: float | None
) -> Formulation:
    """Build the model of several generations: a row for each, such that their lengths fill the horizon.

    A row is a plan with a `start_year` and a length, `years`. Its costs are discounted to time 0.

    Blocks: `generation[1]`, `generation[2]`, …, each with P_OR's variables, and with `start`.
    Objective: `present_value`.
    Constraints: `horizon`, `limit_<metric>`, `cost_cutoff`. Each block has the requirements on its worst year.
    """
    model, names = pyo.ConcreteModel("Generations"), vocabulary_of(instance)
    model.generation = pyo.Block(range(1, len(tables) + 1))
    criteria |= {(column, sense) for column in ("start_year", "years") for sense in ("<=", ">=")}
    selections: list[Selection] = []
    end: Any = 0
    for block, (own, table) in zip(model.generation.values(), tables, strict=True):
        selections.append(selection := Selection(block, vocabulary_of(own), table, criteria))
        if len(selections) > 1:
            block.start = pyo.Constraint(expr=selection.selected("start_year") == end)
        end = selection.selected("start_year") + selection.selected("years")
        each = [need for need in requirements(own) if not names.metrics[need.column].is_total]
        require(selection, [need for need in each if (need.column, need.sense) in criteria])
    model.horizon = pyo.Constraint(expr=end == instance.years)
    ceilings = {name: most for name, most in instance.ceilings.items() if names.metrics[name].is_total}
    return _on_totals(model, names, selections, ceilings, cutoff)


def _on_totals(
    model: pyo.ConcreteModel,
    names: Vocabulary,
    selections: Sequence[Selection],
    ceilings: dict[str, float],
    cutoff: float | None,
) -> Formulation:
    """Add the objective, `limit_<metric>` and `cost_cutoff`, each on a sum over the blocks."""
    for limit in limits(ceilings):
        bound(model, limit, sum(selection.selected(limit.column) for selection in selections))
    total = sum(selection.selected(names.cost) for selection in selections)
    model.add_component(names.objective, pyo.Objective(expr=total))
    if cutoff is not None:
        model.cost_cutoff = pyo.Constraint(expr=total <= cutoff)
    return Formulation(model, tuple(selections), cutoff is not None)
