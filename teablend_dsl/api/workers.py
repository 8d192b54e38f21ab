"""Executors for solves that do not depend on each other: local processes, or a Dask cluster.

A `ProcessPoolExecutor` would lose every task with one worker that died, and on Windows ignore Ctrl-C.
"""

import importlib.metadata
import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from teablend_dsl.diagnostics import SettingError
from teablend_dsl.version import VERSION

Result = TypeVar("Result")
_SECONDS_TO_CONNECT = 15
# Tasks that wait on a cluster at once.
_IN_FLIGHT = 256


class _Relay(Executor):
    """Each task is handed on by a thread, which waits for it. One whose worker died raises BrokenExecutor."""

    def __init__(self, width: int) -> None:
        self._threads = ThreadPoolExecutor(width, "teablend-relay")

    def submit(self, work: Callable[..., Result], /, *args: Any, **named: Any) -> Future[Result]:
        return self._threads.submit(self._run, partial(work, *args, **named))

    def _run(self, task: Callable[[], Result]) -> Result:
        raise NotImplementedError

    def _end(self) -> None:
        raise NotImplementedError

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """What is still under way is of no more use."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._end()


class Processes(_Relay):
    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._all, self._idle, self._lock, self._has_ended = (
            list[_Worker](),
            list[_Worker](),
            threading.Lock(),
            False,
        )

    def _run(self, task: Callable[[], Result]) -> Result:
        with self._lock:
            if self._has_ended:
                raise BrokenExecutor
            if not self._idle:
                self._all.append(_Worker())
            worker = self._idle.pop() if self._idle else self._all[-1]
        try:
            worker.line.send(task)
            result: Result | Exception = worker.line.recv()
        except (EOFError, OSError):
            raise BrokenExecutor from None
        with self._lock:
            self._idle.append(worker)
        if isinstance(result, Exception):
            raise result
        return result

    def _end(self) -> None:
        with self._lock:
            self._has_ended = True
        for worker in self._all:
            worker.process.kill()
            worker.process.join()


class _Worker:
    def __init__(self) -> None:
        # Forking after a threaded solve hangs.
        context = multiprocessing.get_context("spawn")
        self.line, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()


def _serve(line: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent, which ends this process
    with suppress(EOFError, OSError):
        while True:
            task = line.recv()
            try:
                result = task()
            except Exception as error:
                result = error
            line.send(result)


class Cluster(_Relay):
    """Dask runs a task again if its worker dies, and gives it up after a few deaths."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise SettingError(
                "`--cluster` needs Dask", "Install teablend with its extra: `teablend[cluster]`."
            ) from None
        super().__init__(_IN_FLIGHT)
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            hint = "Start one with `dask scheduler`, and give its address, such as `tcp://10.0.0.5:8786`."
            raise SettingError(f"no Dask scheduler answers at `{address}`", hint) from None
        if problem := self._problem():
            self._end()
            raise SettingError(problem, f"Start each `dask worker` where teablend {VERSION} is installed.")

    def _problem(self) -> str | None:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        except TimeoutError:
            return "that cluster has no workers"
        versions = self._client.run(importlib.metadata.version, "teablend", on_error="return").values()
        return (
            None if all(each == VERSION for each in versions) else "a worker lacks this version of teablend"
        )

    def _run(self, task: Callable[[], Result]) -> Result:
        try:
            result: Result = self._client.submit(task, pure=False).result()
        except (self._dask.KilledWorker, CancelledError, OSError):
            raise BrokenExecutor from None
        return result

    def _end(self) -> None:
        self._client.close()


@contextmanager
def executor_for(jobs: int, cluster: str | None = None) -> Iterator[Executor | None]:
    """None where this process does it all."""
    if jobs < 1:
        raise SettingError(f"there must be 1 job at least, not {jobs}", "Raise `--jobs`.")
    if cluster and jobs > 1:
        raise SettingError("`--jobs` is for this machine, and `--cluster` for others", "Give one of the two.")
    if cluster or jobs > 1:
        with (
            Cluster(cluster) if cluster else Processes(min(jobs, 2 * multiprocessing.cpu_count())) as executor
        ):
            yield executor
    else:
        yield None
