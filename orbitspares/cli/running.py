"""What the commands share: loading, workers, and the way a run ends."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from orbitspares.cli.interrupts import stop_if_interrupted
from orbitspares.cli.statuses import BAD_INPUT, INFEASIBLE, UNPROVEN
from orbitspares.instances.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from orbitspares import Fleet, Instance, Workers


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the API's two exceptions, and the death of a worker, into a message and an exit status."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        from concurrent.futures import BrokenExecutor

        from orbitspares.planning.results import NotOptimal

        try:
            try:
                command(**arguments)
            except NotOptimal as failure:
                from orbitspares.cli.screens import show_result

                show_result(
                    failure.result, as_json=arguments.get("as_json", False), details=arguments.get("details", False)
                )
                finish(failure.result.status)
            except Exception:
                stop_if_interrupted()  # a library may have turned it into an error of its own
                raise
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            raise typer.Exit(BAD_INPUT) from None
        except BrokenExecutor:
            print("Error: a worker process was killed, perhaps for want of memory. Try --jobs 1.", file=sys.stderr)
            raise typer.Exit(UNPROVEN) from None

    return run


def finish(status: str) -> None:
    """End with the exit status of a result's or a verification's status."""
    if status not in ("optimal", "verified"):
        raise typer.Exit(INFEASIBLE if status == "infeasible" else UNPROVEN)


def loaded(
    name: str, settings: list[str] | None, roster: Path | None = None, *, searched: bool = True
) -> "Instance | Fleet":
    """Load an instance with its --set changes, and refuse ranges past the limits before anything heavy is imported."""
    from orbitspares.instances.reader import load_with_roster, parse_settings
    from orbitspares.precompute.horizon import search_spaces

    instance = load_with_roster(name, parse_settings(settings or []), roster)
    if roster and not instance.shells[0].is_life_cycle:
        raise InputError(
            f"--roster: {instance.origin.label} has no [lifecycle], and a steady state has no start. Add that section, "
            "with years and start_date. Or use `forecast --roster`."
        )
    if searched:
        search_spaces(instance)
    return instance


@contextmanager
def working(jobs: int | None, scheduler: str | None) -> Iterator["Workers"]:
    """Yield the workers, with a progress bar on a terminal."""
    from orbitspares.cli.terminal import progress_bar
    from orbitspares.precompute.workers import CommandWorkers

    with ExitStack() as stack:
        executor = stack.enter_context(_cluster(scheduler)) if scheduler else None
        draw = stack.enter_context(progress_bar())

        def progress(stage: str, share: float) -> None:
            stop_if_interrupted()
            if draw:
                draw(stage, share)

        yield CommandWorkers(jobs, executor, progress)
        stop_if_interrupted()


@contextmanager
def _cluster(address: str) -> Iterator["Executor"]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs the dask extra. Install it: pip install "dask[distributed]".') from None
    try:
        client = Client(address, timeout=10)
        client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError, RuntimeError) as error:
        fix = "Check the address, and that the scheduler runs and has a worker."
        raise InputError(f"--scheduler {address}: {str(error).rstrip('.')}. {fix}") from None
    with client:
        yield client.get_executor(pure=False)
