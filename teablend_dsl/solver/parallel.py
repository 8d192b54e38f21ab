"""Independent solves side by side. HiGHS lets go of Python's lock, so threads are enough."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.shortcuts import Shortcut

_LEAST_COEFFICIENTS = 10_000
_MOST_LANES = 4


def lanes(matrix: Matrix, clock: Clock) -> int:
    """How many solves of this model to run at once. Two logs at once could not be read."""
    if len(matrix.values) < _LEAST_COEFFICIENTS:
        return 1
    return cores(clock)


def cores(clock: Clock) -> int:
    return 1 if clock.progress.log or not Shortcut.CORES.is_on else min(os.cpu_count() or 1, _MOST_LANES)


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
