"""The other cores: threads for work on large arrays, and processes for whole runs."""

import os
import pickle
import signal
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from importlib import import_module
from itertools import count, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from rhomolo_mcp.errors import RhomoloError
from rhomolo_mcp.threads import one_thread, tune_interpreter

Task = TypeVar("Task")
Result = TypeVar("Result")
# More threads would wait for the lock, and each holds its own arrays.
MOST_THREADS = 4
# With fewer regions, a run takes less time than a process does to start.
WORTH_A_PROCESS = 60
# Idle workers end by themselves, so none outlives a command that was killed.
IDLE_SECONDS = 10


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """The results in the order of the tasks. An error, or Ctrl-C, drops those that have not begun."""
    with one_thread():
        if (threads := min(cores(), MOST_THREADS, len(tasks))) <= 1:
            yield from map(work, tasks)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield from pool.map(work, tasks)
        finally:
            pool.shutdown(cancel_futures=True)


class Workers:
    """Other processes. A run works mostly on small arrays, so threads would wait for each other.

    They start with the first task, and end with the `with` block. Without any, tasks run when collected.
    """

    def __init__(self, regions: int, spare: int = 0) -> None:
        """With `spare` workers, the system can share a few long tasks evenly among the cores."""
        worth = regions >= WORTH_A_PROCESS and cores() > 1
        self.count = min(cores() - 1 + spare, MOST_THREADS) * worth
        self._pool: Any = None
        self._held, self._numbers = ExitStack(), count()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def prepare(self, *modules: str) -> None:
        """Start the workers now, and have them import what later tasks will need."""
        for _ in range(self.count):
            self.start(partial(_import, modules))

    def start(self, work: Callable[[], Result]) -> Callable[[], Result]:
        """Begin the work, and return a function that waits for its result."""
        if not self.count:
            return work
        import loky

        # A worker that has been idle, or has grown, is replaced by loky, and no task is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        if not self._pool:
            # Results come back in files: a pipe is slow over large arrays.
            folder = TemporaryDirectory(prefix="rhomolo-", ignore_cleanup_errors=True)
            self._folder = self._held.enter_context(folder)
            self._pool = loky.ProcessPoolExecutor(self.count, timeout=IDLE_SECONDS, initializer=_set_up)
            self._held.callback(self._pool.shutdown, kill_workers=True)
        file = Path(self._folder, str(next(self._numbers)))
        future = self._pool.submit(_attempt, work, file)

        def collect() -> Result:
            with suppress(loky.BrokenProcessPool, pickle.PicklingError, OSError):
                if future.result():
                    return _taken_from(file)
            # What failed there is done again here, where its error can be raised as it is.
            return work()

        return collect

    def share(self, works: Sequence[Callable[[], Result]], busy: int = 0) -> Callable[[], list[Result]]:
        """The same for several. This process does its part when they are collected, a smaller one if it is
        `busy` until then for as long as so many of them take."""
        own = max(0, (len(works) + busy) // (self.count + 1) - busy)
        # One batch for each worker, so that what the works have in common is sent once.
        edges = [own + k * (len(works) - own) // self.count for k in range(self.count)] + [len(works)]
        begun = [self.start(partial(_each, works[a:b])) for a, b in pairwise(edges) if a < b]
        return lambda: [*_each(works[:own]), *(result for collect in begun for result in collect())]


def _set_up() -> None:
    leave_interrupts_to_parent()
    tune_interpreter()


def _import(modules: Sequence[str]) -> None:
    for module in modules:
        import_module(module)


def _each(works: Sequence[Callable[[], Result]]) -> list[Result]:
    return [work() for work in works]


def _attempt(work: Callable[[], object], file: Path) -> bool:
    import cloudpickle

    with suppress(RhomoloError), one_thread():
        result = work()
        with file.open("wb") as stream:
            cloudpickle.dump(result, stream)
        return True
    return False


def _taken_from(file: Path) -> Any:
    with file.open("rb") as stream:
        result = pickle.load(stream)
    file.unlink()
    return result


def leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
