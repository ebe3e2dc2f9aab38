"""TOML or JSON text → nested dictionaries with keys in their usual spelling."""

import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from orbitspares.instances.errors import brief, faults_in
from orbitspares.instances.files import encodings_of, first_bytes
from orbitspares.instances.values import fold
from orbitspares.instances.vocabulary import LAUNCHERS

MAX_BYTES = 256 * 1024
MAX_DEPTH = 8
MAX_REPARSED = 1_000_000  # characters that the repair of mistyped lines may parse again
_TOO_DEEP = f"is nested more than {MAX_DEPTH} deep. An instance needs three levels at most."
_TYPOGRAPHY = str.maketrans("“”„‘’−–\u00a0\u202f\u3000", '"""\'\'--   ', "\ufeff\u200b\x1a")  # noqa: RUF001
_FENCE = re.compile(r"\s*```\w*\s*")  # around text that was copied from a page in Markdown
_BARE_VALUE = re.compile(r"""(\s*[\w.\-]+\s*=\s*)([^\s"'\[{#][^#]*?)\s*(#.*)?""")


def read_document(path: Path, label: str) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Return a file's keys, and notes on how it was read."""
    data = first_bytes(path, MAX_BYTES + 1)
    pointer = _pointer(data, path)
    if len(data) > MAX_BYTES:
        raise faults_in(
            label, [pointer or f"is larger than {MAX_BYTES // 1024} KiB, the limit for an instance. Check the path."]
        )
    faults = []
    for encoding in encodings_of(data):
        try:
            document = _parse(data.decode(encoding, errors="replace"), is_json=path.suffix.lower() == ".json")
        except (ValueError, RecursionError) as error:
            faults.append(str(error) if isinstance(error, ValueError) else _TOO_DEEP)
            continue
        # Only a name or a path can depend on the code page.
        is_guess = not encoding.startswith("utf") and not str(document).isascii()
        note = f"{label} is not UTF-8 and was read as {encoding}. If its name looks wrong, save it as UTF-8."
        return document, (note,) if is_guess else ()
    raise faults_in(label, [pointer or faults[0]])


def _pointer(data: bytes, path: Path) -> str | None:
    """Say what a file is that looks like YAML, a sheet or no text at all, in case it cannot be read as an instance."""
    text = data[:4000].decode(encodings_of(data[:4000])[0], errors="replace")
    if _is_yaml(text, path):
        return (
            "looks like YAML, which is not read. Write it as TOML, with [costs] for a section and satellite_musd = 0.5 "
            "for a key, or as JSON. `orbitspares new` writes a file to start from."
        )
    is_sheet = path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")
    is_roster = "=" not in text and re.search(r"\b(launched|ldate)\b", text, flags=re.IGNORECASE)
    if not (is_sheet or is_roster or "\0" in text):
        return None
    what = "a roster or a spreadsheet" if is_sheet or is_roster else "not text"
    return (
        f"is {what}, and no instance. `orbitspares new` writes an instance to start from. A roster goes to "
        "`orbitspares fit` or --roster, and a saved table to `solve --table`."
    )


def _is_yaml(text: str, path: Path) -> bool:
    if re.search(r"^[ \t]*([\w.]+ *=|\[+\w+\]|\{)", text, flags=re.MULTILINE):  # a line of TOML or of JSON
        return False
    has_section = re.search(r"^(constellation|satellite|costs|fleet):", text, flags=re.MULTILINE)
    return path.suffix.lower() in (".yaml", ".yml") or bool(has_section)


def _parse(text: str, *, is_json: bool) -> dict[str, Any]:
    text = re.sub(r"\r{1,2}\n|\r", "\n", text).lstrip("\ufeff")
    is_json = text.lstrip().startswith("{") or (is_json and bool(text.strip()))
    document = tidy(_parse_json(text) if is_json else _parse_toml(text))
    if not isinstance(document, dict) or not document:
        raise ValueError("holds no keys. `orbitspares new` writes a file to start from.")
    return document


def parse_value(text: str) -> Any:
    """Read the VALUE of --set: a TOML list or range, or else text for the schema to read. Empty text is None."""
    text = text.strip()
    if not text.startswith(("[", "{", '"', "'")):
        return text or None
    try:
        return tidy(tomllib.loads(f"value = {text}")["value"])
    except (tomllib.TOMLDecodeError, RecursionError):
        raise ValueError(f"{brief(text)} is not TOML. Write a list as [1, 2], a range as {{min=1, max=9}}.") from None


def tidy(value: Any, depth: int = 0) -> Any:
    """Return a copy in plain values, with every key in its usual spelling, and without keys that are null."""
    if depth > MAX_DEPTH:
        raise ValueError(_TOO_DEEP)
    if hasattr(value, "tolist"):  # NumPy's and pandas' arrays and numbers
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: tidy(item, depth + 1) for key, item in _folded(value.items()).items() if item is not None}
    return [tidy(item, depth + 1) for item in value] if isinstance(value, list | tuple | set | frozenset) else value


def fold_key(key: object) -> str:
    """Return a key in lower case, with underscores between its words."""
    return re.sub(r"[\s-]+", "_", fold(key))


def _folded(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    result = {}
    for key, value in pairs:
        if fold_key(key) in result:
            raise ValueError(f"the key {brief(key)} is given twice. Keep one.")
        result[fold_key(key)] = value
    return result


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text.rstrip("\x1a"), object_pairs_hook=_folded, parse_int=lambda digits: int(digits[:50]))
    except json.JSONDecodeError as error:
        raise ValueError(_syntax_fault("JSON", error.lineno, text.split("\n")[error.lineno - 1], error.msg)) from None


def _parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. A line that fails for a word processor's marks or an unquoted value is mended and tried again."""
    typed = text.split("\n")
    if re.search(r"""^[ \t\[]*(?:[\w"' -]{1,80}\.){20}""", text, flags=re.MULTILINE):
        raise ValueError(_TOO_DEEP)  # the parser takes quadratic time over a long dotted key
    lines, work = typed.copy(), 0
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            reason, _, place = str(error).rpartition(" (at ")
            row = int(found[1]) - 1 if (found := re.match(r"line (\d+)", place)) else len(lines) - 1
            mended, work = _mended(lines[row]), work + len(text)
            if mended == lines[row] or work > MAX_REPARSED:
                fault = _mixed_launchers(typed, row) or _syntax_fault("TOML", row + 1, typed[row], reason)
                raise ValueError(fault) from None
            lines[row] = mended
        except ValueError:
            raise ValueError("holds a number with thousands of digits. Write an ordinary one.") from None


def _mixed_launchers(lines: list[str], row: int) -> str | None:
    """Say how to list launchers, if the line that failed starts a second one and either has single brackets."""
    headers = [line.partition("#")[0].strip() for line in lines[: row + 1]]
    for role in LAUNCHERS:
        own = [number for number, header in enumerate(headers, 1) if header in (f"[{role}]", f"[[{role}]]")]
        if len(own) > 1 and own[-1] == row + 1:
            return (
                f"lines {own[0]} and {own[-1]} each start a launcher as {role}. To list both, write [[{role}]] for "
                "both, and give each a name. Or keep one."
            )
    return None


def _mended(line: str) -> str:
    if _FENCE.fullmatch(line):
        return ""
    if line != line.translate(_TYPOGRAPHY):
        return line.translate(_TYPOGRAPHY)
    if len(line) > 400 or not (bare := _BARE_VALUE.fullmatch(line)):
        return line
    return bare[1] + json.dumps(bare[2], ensure_ascii=False)


def _syntax_fault(language: str, number: int, line: str, reason: str) -> str:
    if re.search(r"\d,\d", line):
        fix = "If that is a decimal comma, write a point."
    elif "\\" in line:
        fix = "In a path, write / for each backslash."
    elif language == "JSON":
        fix = "JSON takes no comments, and no comma before a closing bracket."
    elif re.match(r"\s*[\w.]+\s*:", line):
        fix = "Write = between a key and its value."
    elif "overwrite" in reason or "twice" in reason:
        fix = "Give each key and section once."
    else:
        fix = "Compare it with the file that `orbitspares new` writes."
    return f"line {number}, {brief(line.strip())}, is not valid {language}: {reason[:100]}. {fix}"
