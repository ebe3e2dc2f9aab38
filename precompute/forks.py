"""A pool of forked processes that no worker's death can hang.

The workers of Python's own pool share one pipe. If one is killed while it sends an outcome, that pool waits for the
rest for ever. Here each worker has a pipe to itself, which ends when the worker does.
"""

import multiprocessing
import signal
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import Any


class ForkedPool(Executor):
    """Forks its workers at once, and raises OSError if it cannot. A task whose worker dies raises BrokenExecutor."""

    def __init__(self, jobs: int) -> None:
        self._workers: list[BaseProcess] = []
        self._pipes: list[Connection] = []
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        self._callers = ThreadPoolExecutor(jobs)  # each hands one task at a time to an idle worker
        try:
            for _ in range(jobs):
                self._fork()
        except BaseException:
            self.shutdown()
            raise

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        """Start a task on the next worker that is idle."""
        return self._callers.submit(self._call, (function, arguments, options))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End the workers at once, with any task that is left."""
        for worker in self._workers:
            worker.kill()
        self._callers.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.join()
        for pipe in self._pipes:
            pipe.close()

    def _fork(self) -> None:
        ours, theirs = multiprocessing.Pipe()
        self._pipes.append(ours)
        self._idle.put(ours)
        # Signals wait until the worker has handlers of its own, and is on the list of those to end.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGHUP, signal.SIGTERM))
        try:
            worker = multiprocessing.get_context("fork").Process(target=_serve, args=(theirs, self._pipes), daemon=True)
            worker.start()
            self._workers.append(worker)
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _call(self, task: tuple[Any, ...]) -> Any:
        pipe = self._idle.get()
        try:
            pipe.send(task)
            outcome, error = pipe.recv()
        except (EOFError, OSError):
            raise BrokenExecutor("a worker process was killed") from None
        finally:
            self._idle.put(pipe)
        if error:
            raise error
        return outcome


def _serve(pipe: Connection, parents_ends: list[Connection]) -> None:
    """Run tasks until the parent has gone. A terminal's signals reach the parent too, and are left to it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
    for end in parents_ends:
        end.close()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_attempt(*pipe.recv()))


def _attempt(function: Callable[..., Any], arguments: Any, options: Any) -> tuple[Any, Exception | None]:
    try:
        return function(*arguments, **options), None
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return None, error
