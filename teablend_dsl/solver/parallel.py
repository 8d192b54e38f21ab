"""Independent solves side by side. HiGHS lets go of Python's lock, so threads are enough."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import nullcontext
from typing import TypeVar

from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.shortcuts import Shortcut

_LEAST_COEFFICIENTS = 10_000
_MOST_LANES = 4
# Enough to keep a cluster busy, and few enough to hold in memory.
_AHEAD_ELSEWHERE = 256

Result = TypeVar("Result")


def lanes(matrix: Matrix, clock: Clock) -> int:
    """How many solves of this model to run at once. Two logs at once could not be read."""
    if len(matrix.values) < _LEAST_COEFFICIENTS:
        return 1
    return cores(clock)


def cores(clock: Clock) -> int:
    return 1 if clock.progress.log or not Shortcut.CORES.is_on else min(os.cpu_count() or 1, _MOST_LANES)


def each_result(
    tasks: Iterable[Callable[[], Result]], clock: Clock, *, is_local: bool = False
) -> Iterator[Result]:
    """In order, from the clock's executor or else from threads. Only a few tasks are under way at a time."""
    given = None if is_local else clock.executor
    with nullcontext(given) if given else ThreadPoolExecutor(cores(clock)) as executor:
        for future in in_turn(executor, tasks, _AHEAD_ELSEWHERE if given else 2 * cores(clock)):
            try:
                yield result_of(future)
            except KeyboardInterrupt:
                clock.interrupted.set()
                raise


def in_turn(
    executor: Executor, tasks: Iterable[Callable[[], Result]], ahead: int = _AHEAD_ELSEWHERE
) -> Iterator[Future[Result]]:
    running: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            running.append(executor.submit(task))
            if len(running) >= ahead:
                yield running.popleft()
        while running:
            yield running.popleft()
    finally:
        for future in running:
            future.cancel()


def result_of(future: Future[Result]) -> Result:
    """A plain wait would not hear Ctrl-C on Windows."""
    while not future.done():
        wait([future], 0.1)
    return future.result()


def side_by_side(solves: Sequence[Callable[[], Solution]], clock: Clock) -> list[Solution]:
    if len(solves) == 1:
        return [solves[0]()]
    with ThreadPoolExecutor(len(solves)) as pool:
        running = [pool.submit(solve) for solve in solves]
        try:
            while wait(running, 0.1).not_done:
                # They share their rows, so if one has no solution, none has.
                if any(each.done() and each.result().status == "infeasible" for each in running):
                    clock.called_off.set()
        except KeyboardInterrupt:
            clock.interrupted.set()
    return [each.result() for each in running]
