"""How the simulator's functions are compiled."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # Python never calls these, so they compile sooner


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter's lock, and is cached on disk."""
    # Numba's cache watches the function's own file alone, so its name must stand for the files that it calls into.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    uncached = njit(nogil=True)(function)
    try:
        cached = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # no folder can be written, so every process compiles anew
        return cast("Function", uncached)

    def call(*arguments: Any) -> Any:
        if not (cached.overloads or uncached.overloads):
            try:
                return cached(*arguments)
            except Exception:  # a damaged cache can raise anything
                if cached.overloads:
                    raise
                _clear(Path(cached.stats.cache_path), function.__qualname__)
        return (cached if cached.overloads else uncached)(*arguments)

    return cast("Function", call)


def _clear(folder: Path, name: str) -> None:
    """Remove a function's cache, so that the next process writes a new one."""
    with suppress(OSError):
        for path in folder.glob(f"*{name.rpartition('_')[2]}*.nb[ic]"):
            path.unlink()


def allocating(function: Function) -> Function:
    """Compile a function that makes arrays."""
    return cast("Function", njit(**_INNER)(function))


def step(function: Function) -> Function:
    """Compile a function that makes no array. It then counts no references, which would halve the loop's speed."""
    return cast("Function", njit(_nrt=False, error_model="numpy", forceinline=True, **_INNER)(function))
