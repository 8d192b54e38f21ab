"""Tasks in other processes. A `Pool` would wait for ever on one that died, and on Windows ignore Ctrl-C."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def in_processes(work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int) -> Iterator[Result | None]:
    """The results in order, with None for a task whose process died. An exception is raised here."""
    waiting, done = list(enumerate(tasks))[::-1], dict[int, Any]()
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, int]] = {}
    try:
        for wanted in range(len(tasks)):
            while wanted not in done:
                while waiting and len(busy) < jobs:
                    worker, (index, task) = idle.pop() if idle else _Worker(work), waiting.pop()
                    busy[worker.line] = worker, index
                    with suppress(OSError):  # a dead worker shows when its answer is read
                        worker.line.send(task)
                for line in wait(list(busy), timeout=0.1):
                    worker, index = busy.pop(line)
                    try:
                        done[index] = worker.line.recv()
                        idle.append(worker)
                    except (EOFError, OSError):
                        done[index] = None
                        worker.end()
            if isinstance(result := done.pop(wanted), Exception):
                raise result
            yield result
    finally:
        for worker in [*idle, *(worker for worker, _ in busy.values())]:
            worker.end()


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        # Forking after a threaded solve hangs.
        context = multiprocessing.get_context("spawn")
        self.line, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(work, theirs), daemon=True)
        self._process.start()
        theirs.close()

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.line.close()


def _serve(work: Callable[[Any], Any], line: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent, which ends this process
    with suppress(EOFError, OSError):
        while True:
            task = line.recv()
            try:
                result = work(task)
            except Exception as error:
                result = error
            line.send(result)
