"""Where tasks run: here, on threads, on forked processes, or on any executor."""

import multiprocessing
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, TypeVar

from orbitspares.instances.errors import InputError
from orbitspares.precompute.forks import ForkedPool

Outcome = TypeVar("Outcome")
_DEFAULT_THREADS = 8  # past this, threads mostly wait for the interpreter's lock
_CLUSTER_TASKS = 64


@dataclass(frozen=True)
class Workers:
    """How long work runs. The result never depends on it.

    jobs: the number of threads, or of processes for a long search; by default the cores, up to 8. With an executor,
        how many tasks it runs at once.
    executor: any `concurrent.futures` executor, such as a Dask client's `get_executor()`, in place of the threads.
    progress: called with a stage's name and the share of it that is done.
    """

    jobs: int | None = None
    executor: Executor | None = None
    progress: Callable[[str, float], None] | None = None
    _FORK_ABOVE: ClassVar[int] = 2_000_000_000  # designs; a caller's other libraries may not take well to a fork

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= 4096:
            raise InputError(f"--jobs: {self.jobs} is out of range. Give a number from 1 to 4096.")

    @contextmanager
    def session(self, stage: str, total: float, *, may_fork: bool = False) -> Iterator["Session"]:
        """Start the workers for one stage of `total` units of work, and cancel what is left when it ends.

        may_fork: the work is a search, in so many small NumPy calls that threads would queue for the interpreter.
        """
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        jobs = self.jobs or (_CLUSTER_TASKS if self.executor else min(cores, _DEFAULT_THREADS))
        with ExitStack() as stack:
            executor = self.executor
            if executor is None and jobs > 1:
                forks = _forks(min(jobs, cores)) if may_fork and total > self._FORK_ABOVE else None
                executor = forks or ThreadPoolExecutor(jobs)
                # Threads are not waited for, since an interrupt may find one in a long run or in the compiler.
                stack.callback(executor.shutdown, wait=forks is not None, cancel_futures=True)
            session = Session(executor, 2 * jobs, stage, total, self.progress)
            session.advance(0)
            try:
                yield session
            finally:
                for task in session.pending if self.executor else ():
                    if not isinstance(task, partial):
                        task.cancel()


class CommandWorkers(Workers):
    """The workers of the command line. It has its process to itself, so it forks as soon as that pays."""

    _FORK_ABOVE = 3_000_000


def _forks(jobs: int) -> Executor | None:
    """Return forked processes, or None where forking is not safe or not possible."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.parent_process():
        return None
    try:
        return ForkedPool(jobs)
    except OSError:  # the system allows no more processes
        return None


class Session:
    """Running workers, and the progress of their stage."""

    def __init__(
        self,
        executor: Executor | None,
        ahead: int,
        stage: str,
        total: float,
        progress: Callable[[str, float], None] | None,
    ) -> None:
        self.executor, self.ahead, self.stage, self.total, self.progress = executor, ahead, stage, total, progress
        self.pending: deque[Future[Any] | partial[Any]] = deque()
        self.done = 0.0

    def submit(self, function: Callable[..., Any], task: tuple[Any, ...]) -> None:
        """Start a task. With no executor, it runs when its outcome is asked for."""
        self.pending.append(self.executor.submit(function, *task) if self.executor else partial(function, *task))

    def next_outcome(self) -> Any:
        """Return the outcome of the oldest task."""
        oldest = self.pending.popleft()
        return oldest() if isinstance(oldest, partial) else oldest.result()

    def map(self, function: Callable[..., Outcome], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Outcome]:
        """Yield the outcomes in order. Only a few tasks run ahead, so that outcomes never pile up in memory."""
        for task in tasks:
            self.submit(function, task)
            if len(self.pending) >= self.ahead:
                yield self.next_outcome()
        while self.pending:
            yield self.next_outcome()

    def advance(self, units: float) -> None:
        """Report more work as done."""
        self.done += units
        if self.progress:
            self.progress(self.stage, min(self.done / max(self.total, 1), 1.0))
