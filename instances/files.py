"""Read text in the encodings that people save, and write files whole or not at all."""

import codecs
import locale
import os
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from orbitspares.instances.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CHART_SUFFIXES = (".png", ".svg")
TABLE_SUFFIXES = (".parquet", ".csv")
REPORT_SUFFIXES = (".html", ".htm")


def encodings_of(start: bytes) -> list[str]:
    """Return the encoding of a file that begins with these bytes, or several guesses if it is in a code page."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    if b"\0" in start[:2]:
        return ["utf-16-be" if start[0] == 0 else "utf-16-le"]
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Windows' own code page comes first. In the last two, a character's second byte can look like a backslash.
        return [*([locale.getencoding()] if os.name == "nt" else []), "cp1252", "cp932", "gbk"]
    return ["utf-8-sig"]


def first_bytes(path: Path, count: int) -> bytes:
    """Return the start of a file."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None


def check_output(path: Path, inputs: Iterable[Path] = (), suffixes: tuple[str, ...] = ()) -> None:
    """Refuse a path that cannot take an output. Call it before long work."""
    try:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is an input of this run, and would be overwritten. Choose another name.")
        if suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        with _scratch_for(path):
            pass
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be written: {reason}. Choose another name or folder.") from None


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    """Yield an empty file beside the one that it may replace, and remove it however the block ends."""
    scratch = Path(os.path.realpath(path)).with_name(f".orbitspares-{secrets.token_hex(6)}{path.suffix.lower()}")
    try:
        _create_like(path, scratch)
        yield scratch
    finally:
        with suppress(OSError):  # it has taken the file's place, or could not be made
            scratch.unlink()


def _create_like(path: Path, scratch: Path) -> None:
    """Make an empty file with the permissions of another, if that one exists."""
    try:
        old = path.stat()  # raises on a loop of links
    except FileNotFoundError:
        scratch.touch(exist_ok=False)
        return
    if not stat.S_ISREG(old.st_mode):
        raise InputError(f"{path}: is not an ordinary file. Choose another name.")
    if not (old.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path}: is read-only, and was left as it is. Choose another name, or allow writing to it.")
    scratch.touch(0o600, exist_ok=False)
    with suppress(OSError, AttributeError):  # only root may give a file away, and Windows has no owners of this kind
        os.chown(scratch, old.st_uid, old.st_gid)
    with suppress(OSError):  # some file systems have no modes
        scratch.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` only if the block ends well."""
    try:
        with _scratch_for(path) as scratch:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(os.path.realpath(path))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"{path}: was not written: {reason}. Free some space or choose another place.") from None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically, with the same bytes on every system."""
    with atomic(path) as scratch:
        scratch.write_bytes(text.encode())
