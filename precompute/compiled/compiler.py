"""How the simulators' functions are compiled."""

import ast
import logging
import threading
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, typeof
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code makes no array, and so needs no count of references, which would halve its speed.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def step(function: Function) -> Function:
    """Let compiled code call a function. Unlike `njit`, this does not compile it again for each constant argument."""
    return cast("Function", register_jitable(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, on its first call. It releases the interpreter's lock, and is cached."""
    # Numba's cache watches the function's own file alone, so its name must stand for the code that it calls into.
    function.__qualname__ += f"_{code_digest(Path(function.__code__.co_filename).parent, Path(__file__).parent)}"
    lock, ready = threading.Lock(), cast("list[Future[Any]]", [])

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with lock:
            if not ready:
                # Python could not interrupt the compiler, but it can interrupt the wait for another thread.
                thread = ThreadPoolExecutor(1)
                ready.append(thread.submit(_compiled, function, tuple(map(typeof, arguments))))
                thread.shutdown(wait=False)
        return ready[0].result()(*arguments)

    return cast("Function", call)


def as_record(values: Any) -> Any:
    """Return a named tuple of numbers, or of such tuples, as a record.

    Compiled code reads the two alike. But it passes a record as one pointer, and so compiles much sooner.
    """
    kind: type = type(values)
    return np.array(values, _record_type(kind))[()]


@cache
def _record_type(kind: type) -> np.dtype[Any]:
    if not issubclass(kind, tuple):
        return np.dtype(kind)
    return np.dtype([(name, _record_type(part)) for name, part in kind.__annotations__.items()], align=True)


def code_digest(*folders: Path) -> str:
    """Return a digest of the code in some folders, which their comments and layout do not change."""
    paths = sorted(path for folder in folders for path in folder.glob("*.py"))
    return f"{zlib.crc32(''.join(ast.dump(ast.parse(path.read_bytes())) for path in paths).encode()):08x}"


def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """Return a function from the cache, or else compile it. A cache that is damaged or full is done without."""
    uncached = njit(nogil=True, **_OPTIONS)(function)
    with event.install_listener("numba:compile", _Announcer()):
        with suppress(RuntimeError):  # no folder can be written, so every process compiles anew
            cached = njit(cache=True, nogil=True, **_OPTIONS)(function)
            try:
                cached.compile(signature)
            except Exception:  # a damaged cache can raise anything
                _clear(Path(cached.stats.cache_path), function.__qualname__)
            if cached.signatures:
                return cached
        uncached.compile(signature)
    return uncached


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once that the compiler has started. Loading from the cache does not start it."""

    has_spoken = False

    def on_start(self, _: Any) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            logging.getLogger(__name__).info("Compiling the simulator. This takes some seconds, and only once.")

    def on_end(self, _: Any) -> None:
        pass


def _clear(folder: Path, name: str) -> None:
    """Remove a function's cache, so that the next process writes a new one."""
    with suppress(OSError):
        for path in folder.glob(f"*{name.rpartition('_')[2]}*.nb[ic]"):
            path.unlink()
