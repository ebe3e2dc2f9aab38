"""Save the table of every feasible design as Parquet or CSV, and read one back with every number checked."""

import hashlib
import json
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from orbitspares.instances.errors import InputError, faults_in
from orbitspares.instances.files import atomic, first_bytes
from orbitspares.instances.offers import as_lists, flown, names_in
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.values import fold
from orbitspares.instances.vocabulary import LAUNCHERS, STRATEGIES, without_year
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.horizon import (
    SearchSpace,
    evaluate_designs,
    for_each_pair,
    requirements,
    search_space,
    structure,
)
from orbitspares.precompute.lifecycle import corrections as life_corrections
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.steady import corrections as steady_corrections
from orbitspares.precompute.tables.frames import as_text, to_csv
from orbitspares.precompute.tables.rows import table_columns
from orbitspares.precompute.tables.spreadsheet import read_sheet

TABLE_FORMAT = 1
_LABELS = ("table_format", "table_instance", "table_rows")  # in Parquet's metadata, or as a CSV's last columns
_AGAIN = "Save it again with `orbitspares table`."
_CHANNELS = ("n_parking", "q2")  # the columns that say which launchers a row flies
_BATCH = 150_000


def fingerprint(instance: Instance) -> str:
    """Return a digest of all that decides an instance's table. It starts with a letter, for spreadsheets' sake."""
    return _over_pairs(instance, _fingerprint_of_one)


def _fingerprint_of_one(instance: Instance) -> str:
    is_corrected = instance.is_life_cycle or steady_corrections.former_ranges(instance) is not None
    return _digest(instance, search_space(instance).ranges, *(["corrected"] if is_corrected else []))


def _former_fingerprints(instance: Instance) -> Iterator[str]:
    """Yield those that its table may have, if it was saved before a correction."""

    def of_a_life_cycle(pair: Instance, top: int) -> str:
        return _digest(pair, life_corrections.former_ranges(pair, top))

    if instance.is_life_cycle:
        for top in life_corrections.former_tops(instance):
            with suppress(InputError):  # these ranges would have been refused
                yield _over_pairs(instance, partial(of_a_life_cycle, top=top))
    elif not instance.pairs and (ranges := steady_corrections.former_ranges(instance)) is not None:
        yield _digest(instance, ranges)


def _over_pairs(instance: Instance, of_one: Callable[[Instance], str]) -> str:
    if instance.pairs:
        return _digest(instance, {}, *(mark for _, mark in for_each_pair(instance, of_one)[0]))
    return of_one(instance)


def _digest(instance: Instance, ranges: Mapping[str, Range], *marks: str) -> str:
    values = instance.model_dump(mode="json", exclude={"name", "search"}, exclude_defaults=True)
    if instance.is_from_today:  # what the roster says counts, and not where it lies
        values["today"] = values.get("today", {}) | {"roster": [instance.flying.labels, instance.flying.ages]}
    parts = [values, {name: axis.written() for name, axis in ranges.items()}, *marks]
    return "i" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:15]


def save_table(instance: Instance, parts: Iterable[pd.DataFrame], path: Path) -> int:
    """Stream rows to a file, and return their number."""
    with atomic(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".parquet":
            return _write_parquet(instance, parts, file)
        # Every line of a CSV states the number of rows, which is known only at the end.
        with tempfile.TemporaryFile(dir=scratch.parent, prefix=".orbitspares-") as staged:
            count = _write_parquet(instance, parts, staged)
            _write_csv(staged, dict(zip(_LABELS, (TABLE_FORMAT, fingerprint(instance), count), strict=True)), file)
        return count


def save_simulated(table: pd.DataFrame, path: Path) -> None:
    """Write simulated designs. They carry no digest, since no equations could check them."""
    table = table.assign(table_format=TABLE_FORMAT)
    with atomic(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".parquet":
            pa.parquet.write_table(pa.Table.from_pandas(table), file)
        else:
            file.write(to_csv(table).encode())


def _write_parquet(instance: Instance, parts: Iterable[pd.DataFrame], file: IO[bytes]) -> int:
    names = vocabulary_of(instance)
    schema = pa.schema(
        [(name, pa.int64() if names.is_whole(name) else pa.float64()) for name in table_columns(instance)]
    )
    schema = schema.append(pa.field("strategy", pa.string())) if instance.strategy == "any" else schema
    for role in LAUNCHERS if instance.pairs else ():
        schema = schema.append(pa.field(role, pa.string()))
    count = 0
    options = {"use_dictionary": list(names.variables), "store_schema": False}
    # Arrow gets open files here, since it takes no path that is not UTF-8.
    with pa.parquet.ParquetWriter(file, schema, **options) as writer:
        for table in parts:
            if len(table):
                writer.write_table(pa.table([pa.array(table[f.name], f.type) for f in schema], schema=schema))
                count += len(table)
        labels = zip(_LABELS, map(str, (TABLE_FORMAT, fingerprint(instance), count)), strict=True)
        writer.add_key_value_metadata(dict(labels) | {"instance": _as_json(instance)})
    return count


def _as_json(instance: Instance) -> str:
    return json.dumps(instance.model_dump(mode="json", exclude_unset=True) | as_lists(instance))


def _write_csv(staged: IO[bytes], labels: dict[str, object], file: IO[bytes]) -> None:
    with pa.parquet.ParquetFile(staged) as source:
        file.write((",".join([*source.schema_arrow.names, *labels]) + "\n").encode())
        for group in range(source.num_row_groups):
            batch = source.read_row_group(group)
            has_names = LAUNCHERS[0] in batch.column_names
            for role in LAUNCHERS if has_names else ():
                names = pa.array([name and as_text(name) for name in batch[role].to_pylist()], pa.string())
                batch = batch.set_column(batch.column_names.index(role), role, names)
            for name, value in labels.items():
                batch = batch.append_column(name, pa.repeat(value, len(batch)))
            pa.csv.write_csv(
                batch, file, pa.csv.WriteOptions(include_header=False, quoting_style="needed" if has_names else "none")
            )


class SavedTable:
    """A table that is read back. Raises InputError on one that is damaged, or is of another instance.

    A proof cannot rest on numbers that an editor or a spreadsheet may have changed, so each design is evaluated
    again and compared. Distinct, feasible designs of the space, as many as were saved, are the whole table.

    is_outdated: it was saved before a correction, so its figures are not compared, and it may lack designs.
    count, feasible: the rows read so far, and those of them that are feasible by the present equations.
    """

    def __init__(self, path: Path, written: Instance) -> None:
        self._path, self.count, self.feasible, self._has_lists = path, 0, 0, bool(written.pairs)
        with self._refusing():
            self._labels, self._batches = _opened(path, vocabulary_of(written).cost)
            _check_labels(self._labels)
            self.is_outdated = self._labels["table_instance"] != fingerprint(written)
            if self.is_outdated and self._labels["table_instance"] not in _former_fingerprints(written):
                raise ValueError(
                    f"does not belong to {written.origin.label}: it was saved with other values or ranges."
                )

    def rows(self, spaces: Sequence[tuple[Instance, SearchSpace]]) -> Iterator[tuple[int, Columns]]:
        """Yield its feasible rows as the equations give them, each part with the position of a pair that has it.

        spaces: those of each pair of launchers. An instance has a valuation's reference filled in.
        """
        with self._refusing():
            digests = [np.zeros(0, dtype=np.uint64)]
            for batch in self._batches:
                numbered = batch.set_axis(range(self.count + 1, self.count + 1 + len(batch)))
                for at, own, is_first in _by_pair([pair for pair, _ in spaces], numbered, self._has_lists):
                    for strategy, part in _by_strategy(spaces[at][0], own):
                        rows, digest = _checked(*spaces[at], strategy, part, is_outdated=self.is_outdated)
                        counts_here = is_first[part.index].to_numpy()
                        digests.append(digest[counts_here] + np.uint64(at))
                        self.feasible += int(counts_here[rows.pop("position", [])].sum())
                        yield at, rows
                self.count += len(batch)
            designs, saved = len(np.unique(np.concatenate(digests))), self._labels["table_rows"]
            if not designs == self.count == float(saved):
                raise ValueError(f"has {self.count:,} rows and {designs:,} designs, but was saved with {saved}.")

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (pa.ArrowException, OSError, UnicodeError, pd.errors.ParserError) as error:
            raise faults_in(str(self._path), [f"cannot be read as a table: {str(error)[:200]} {_AGAIN}"]) from None
        except ValueError as error:
            raise faults_in(str(self._path), [f"{error} {_AGAIN}"]) from None


def _opened(path: Path, known_column: str) -> tuple[dict[str, str], Iterable[pd.DataFrame]]:
    if first_bytes(path, 4) == b"PAR1":
        with path.open("rb") as file:
            stored = pa.parquet.read_metadata(file).metadata or {}
        return {key.decode(): value.decode() for key, value in stored.items()}, _parquet_batches(path)
    sheet = read_sheet(path, known_column, text=("table_instance", "strategy", *LAUNCHERS))
    for role in sheet.columns.intersection(LAUNCHERS):
        sheet[role] = sheet[role].astype("string").str.removeprefix("'")
    if sheet.empty:
        raise ValueError("has no rows.")
    found = {label: sheet[label].astype(str).str.strip().str.lower().unique() for label in _LABELS if label in sheet}
    if any(len(values) > 1 for values in found.values()):
        raise ValueError(f"has rows that differ in {', '.join(_LABELS)}: it mixes tables, or a row is damaged.")
    labels = {label: str(values[0]).removesuffix(".0") for label, values in found.items()}
    return labels, (sheet.iloc[start : start + _BATCH] for start in range(0, len(sheet), _BATCH))


def _parquet_batches(path: Path) -> Iterator[pd.DataFrame]:
    with path.open("rb") as file:
        yield from (batch.to_pandas() for batch in pa.parquet.ParquetFile(file).iter_batches(_BATCH))


def _check_labels(labels: dict[str, str]) -> None:
    if missing := [label for label in _LABELS if label not in labels]:
        raise ValueError(f"lacks {missing[0]}, so it is not a whole table of this tool.")
    if labels["table_format"] != str(TABLE_FORMAT):
        raise ValueError(
            f"has table_format {labels['table_format']}, and this release reads {TABLE_FORMAT}. Upgrade, or:"
        )


def _by_pair(
    pairs: list[Instance], batch: pd.DataFrame, has_lists: bool
) -> Iterator[tuple[int, pd.DataFrame, pd.Series]]:
    """Yield each pair's position, the rows that fly no other launcher, and which of those no earlier pair had."""
    is_new = pd.Series(True, batch.index)
    if missing := [name for name in (*LAUNCHERS, *_CHANNELS) if has_lists and name not in batch]:
        raise ValueError(f"lacks the column {missing[0]}.")
    for at, pair in enumerate(pairs):
        is_own = pd.Series(True, batch.index)
        if has_lists:
            switches = (pd.to_numeric(batch[name], errors="coerce") > 0 for name in _CHANNELS)
            used = flown(pair, *switches)
            for role, name in names_in(pair).items():
                is_own &= (batch[role].fillna("") == name).where(used[role], batch[role].isna())
        yield at, batch[is_own], is_new
        is_new = is_new & ~is_own


def _by_strategy(instance: Instance, batch: pd.DataFrame) -> Iterable[tuple[str, pd.DataFrame]]:
    if instance.strategy != "any":
        return [(instance.strategy, batch)] if len(batch) else []
    if "strategy" not in batch:
        raise ValueError("lacks the column strategy.")
    return list(batch.groupby(batch["strategy"].map(fold)))


def _checked(
    instance: Instance, space: SearchSpace, strategy: str, batch: pd.DataFrame, *, is_outdated: bool
) -> tuple[Columns, Array]:
    """Return a batch's feasible rows by the model, each with its `position`, and a digest of each of its designs."""

    def require(holds: np.ndarray, name: str, fault: str) -> None:
        if not holds.all():
            at = int(np.argmin(holds))
            raise ValueError(f"row {batch.index[at]:,}: {name} is {batch[name].iloc[at]}, {fault}.")

    if strategy not in (STRATEGIES if is_outdated else space.rules):
        raise ValueError(f"row {batch.index[0]:,}: its strategy, {strategy}, is not one of those searched.")
    names, saved = vocabulary_of(instance), {}
    for name in table_columns(instance):
        if name in names.unused_by(strategy) or (name not in batch and name in names.added_later):
            continue
        if name not in batch:
            raise ValueError(f"lacks the column {name}.")
        saved[name] = pd.to_numeric(batch[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        is_absent = batch[name].isna().to_numpy() & (without_year(name) in names.optional)
        require((np.abs(saved[name]) < 1e15) | is_absent, name, "not a finite number of ordinary size")
        if name in names.variables:
            saved[name] = np.nan_to_num(saved[name])

    designs = {name: saved.get(name, np.zeros(len(batch))).round(9) for name in names.variables_of(strategy)}
    digest = pd.util.hash_pandas_object(pd.DataFrame(designs), index=False).to_numpy()
    inside = np.full(len(batch), strategy in space.rules)
    for holds, name, fault in space.checks(strategy, designs) if inside.any() else ():
        require(holds | is_outdated, name, fault)
        inside &= holds
    if not inside.any():
        return {}, digest
    designs |= {name: values.astype(int) for name, values in designs.items() if names.is_whole(name)}

    objective = Objective(instance, requirements(instance))
    rows = evaluate_designs(objective.evaluated_at, take(designs, inside), strategy)
    rows["position"] = np.flatnonzero(inside)
    rules = structure(instance, rows)
    if is_outdated:
        return objective.admit(rows, rules), digest
    unpriced = objective.unpriced(rows, rules)  # an earlier release may have saved such rows
    rows = objective.admit(rows, rules)
    kept = np.isin(np.arange(len(batch)), rows["position"])
    require(kept | unpriced, names.cost, "but its design is not feasible")
    for name, values in saved.items():
        # A spreadsheet may keep as few as six digits.
        agrees = ~kept
        agrees[kept] = np.isclose(values[kept], rows[name], rtol=1e-5, atol=1e-6, equal_nan=True)
        require(agrees, name, "which is not what the model gives")
    return rows, digest
