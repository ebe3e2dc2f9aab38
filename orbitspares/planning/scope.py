"""Which rows a model gets: enough for its user's edits, and no more than its solver takes."""

from collections.abc import Mapping
from dataclasses import dataclass

from orbitspares.instances.errors import InputError, faults_in, suggest
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.precompute.search.reduction import NO_CAP, Criteria
from orbitspares.precompute.tables.rows import table_columns

MODEL_ROWS = 20_000
_VALUATION_ROWS = 5_000  # each has a second variable, and a constraint of its own
_ANSWER_ROWS = 1_000  # where many designs are nearly as good, and nobody will edit the model
_YEARLY_ROWS = 2_000  # each has a coefficient in every year's constraint
_YEARLY_ANSWER_ROWS = 200
_SENSES = {"<=": ("<=",), ">=": (">=",), "==": ("<=", ">=")}


@dataclass(frozen=True)
class Scope:
    """What a model must be able to answer, which decides the rows that it gets."""

    reduce: bool = True
    criteria: Criteria = frozenset()  # the columns that the user will bound, beside the model's own
    max_rows: int = NO_CAP
    is_editable: bool = False
    has_own_size: bool = False  # whether the user gave `max_rows`


def to_edit(instance: Instance | Fleet, columns: Mapping[str, str], max_rows: int | None, *, reduce: bool) -> Scope:
    """Return the scope of a model that its user gets. The arguments are those of `build`."""
    if max_rows is not None and max_rows < 1:
        raise InputError(f"max_rows: {max_rows} is out of range. Give 1 or more.")
    criteria = _criteria(instance, columns) if reduce else frozenset()
    rows = max_rows or (_default_rows(instance) if reduce else NO_CAP)
    return Scope(reduce, criteria, rows, is_editable=True, has_own_size=bool(max_rows))


def to_answer(instance: Instance | Fleet, licence_limit: int | None, *, reduce: bool) -> Scope:
    """Return the scope of a model that is solved as it is built."""
    is_plain = all(shell.strategy != "any" and not shell.is_extended for shell in instance.shells)
    wanted = _default_rows(instance) if is_plain else _ANSWER_ROWS
    if instance.shells[0].is_life_cycle:
        wanted = _YEARLY_ANSWER_ROWS
    return Scope(reduce, max_rows=min(wanted, rows_within(licence_limit or NO_CAP, instance)) if reduce else NO_CAP)


def rows_within(variables: int, instance: Instance | Fleet) -> int:
    """Return the rows that fit a licence. P_VA has two variables and a constraint a row, and Xpress counts both."""
    if isinstance(instance, Fleet):
        return variables - 20 * (len(instance.shells) + 1)
    return (variables - 40) // (3 if instance.is_valuation else 1)


def _default_rows(instance: Instance | Fleet) -> int:
    if instance.shells[0].is_life_cycle:
        return _YEARLY_ROWS
    return _VALUATION_ROWS if isinstance(instance, Instance) and instance.is_valuation else MODEL_ROWS


def _criteria(instance: Instance | Fleet, columns: Mapping[str, str]) -> Criteria:
    shell = instance.shells[0]
    known = [name for name in table_columns(shell) if name not in vocabulary_of(shell).unused_by(shell.strategy)]
    if not isinstance(columns, Mapping):
        raise InputError('columns: map each column to the way that it is bounded, as in {"spares_in_orbit": "<="}.')
    faults = [f"{name!r} is not a column. {suggest(name, known)}" for name in columns if name not in known]
    faults += [f"{way!r} is not a bound. {suggest(way, _SENSES)}" for way in columns.values() if way not in _SENSES]
    if faults:
        raise faults_in("columns", faults)
    return frozenset((name, sense) for name, way in columns.items() for sense in _SENSES[way])
