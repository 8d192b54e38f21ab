"""One solve for each value of a number, or each pair of values of two."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from teablend_dsl.api.errors import Interrupted, NoPlanError
from teablend_dsl.api.inputs import Inputs, settled
from teablend_dsl.api.options import Options, clock_for, read_request
from teablend_dsl.api.planner import Planner
from teablend_dsl.api.stamps import Stamp
from teablend_dsl.diagnostics import Code, Diagnostic, ModelError, SettingError, ceilings
from teablend_dsl.diagnostics.deadline import OutOfTimeError, within
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Sweep, SweepRow
from teablend_dsl.solver.parallel import in_turn, result_of


class Job(NamedTuple):
    inputs: Inputs
    names: tuple[str, ...]


# A value for each name.
Setting: TypeAlias = tuple[float, ...]


def sweep(job: Job, values: list[Setting], jobs: int, options: Options, notes: Sequence[Diagnostic]) -> Sweep:
    if not 0 < len(values) <= ceilings.SWEEP_STEPS:
        raise SettingError(
            f"a sweep takes 1 to {ceilings.SWEEP_STEPS:,} values, not {len(values):,}", "Change `--steps`."
        )
    clock, rows, names = clock_for(options), list[SweepRow](), listing(job.names)

    def result(status: str) -> Sweep:
        return Sweep(status, job.names[0], tuple(rows), tuple(notes), *job.names[1:])

    try:
        clock.progress.say(f"Solving for {len(values)} values of {names}")
        for row in _rows(job, values, jobs, options, clock.left):
            before = (
                done.plan for done in reversed(rows) if done.plan and done.second_value == row.second_value
            )
            rows.append(_marked(row, next(before, None)))
            clock.progress.say(f"Solved {len(rows)} of {len(values)} values of {names}")
    except KeyboardInterrupt:
        raise Interrupted(result("stopped") if rows else None) from None
    statuses = {row.status for row in rows}
    if not statuses.isdisjoint({"optimal", "feasible"}):
        status = "optimal" if statuses.isdisjoint({"feasible", "stopped"}) else "feasible"
    else:
        status = next(each for each in ("stopped", "infeasible", "unbounded", "error") if each in statuses)
    return result(status)


def _row(setting: Setting, status: str, plan: Plan | None, diagnostics: tuple[Diagnostic, ...]) -> SweepRow:
    return SweepRow(setting[0], status, plan, diagnostics, second_value=next(iter(setting[1:]), None))


def _rows(job: Job, values: list[Setting], jobs: int, options: Options, seconds: float) -> Iterator[SweepRow]:
    executor = options.get("executor")
    quiet: Options = {
        **options,
        "progress": None,
        "executor": None,
        "log": None if executor else options.get("log"),
    }
    # Each value may take an even share of the time that is left when its turn comes.
    tasks = [
        partial(_solve, job, quiet, time.time() + seconds, (value, min(1.0, jobs / (len(values) - done))))
        for done, value in enumerate(values)
    ]
    if not executor:
        yield from (task() for task in tasks)
        return
    hint = "Memory may have run out. Try fewer `--jobs`."
    died = Diagnostic(Code.STOPPED, "the process that solved this value ended without an answer", hint)
    for value, future in zip(values, in_turn(executor, tasks), strict=True):
        try:
            yield result_of(future)
        except BrokenExecutor:
            yield _row(value, "stopped", None, (died,))


def _solve(job: Job, options: Options, deadline: float, task: tuple[Setting, float]) -> SweepRow:
    value, part = task
    stopped = Diagnostic(Code.STOPPED, "the time ran out before this value", "Allow more `--time-limit`.")
    if (left := deadline - time.time()) <= 0:
        return _row(value, "stopped", None, (stopped,))
    effort: Options = {**options, "time_limit": left}
    try:
        inputs = job.inputs._replace(lets={**job.inputs.lets, **dict(zip(job.names, value, strict=True))})
        with within(left):
            compiled = settled((outline := inputs.outline()).compiled(), effort)
        planner = Planner(compiled, inputs.path.stem, Stamp(inputs, outline.copies), effort, None)
        clock = planner.problem.step_clock(clock_for(effort), part)
        plan = planner.solve(read_request(compiled.plant, options)[0], clock)
    except OutOfTimeError:
        return _row(value, "stopped", None, (stopped,))
    except (ModelError, NoPlanError) as error:
        return _row(
            value, error.status if isinstance(error, NoPlanError) else "error", None, error.diagnostics
        )
    # Thousands of rows would each hold a copy of the inputs.
    return _row(value, plan.status, replace(plan, evidence=None), plan.diagnostics)


def _marked(row: SweepRow, before: Plan | None) -> SweepRow:
    if not (row.plan and before):
        return row
    old, new = _shares(before), _shares(row.plan)
    changed = any(abs(old.get(key, 0.0) - new.get(key, 0.0)) > 1e-7 for key in old.keys() | new.keys())

    def only_in(
        these: Mapping[tuple[str, str, str | None], float], those: Mapping[tuple[str, str, str | None], float]
    ) -> tuple[str, ...]:
        others = {key[:2] for key in those}
        return tuple(
            dict.fromkeys(
                f"{source} in {product}" for source, product, _ in these if (source, product) not in others
            )
        )

    return replace(row, recipe_changed=changed, entered=only_in(new, old), left=only_in(old, new))


def _shares(plan: Plan) -> dict[tuple[str, str, str | None], float]:
    return {
        (part.source, made.key + (f" ({scenario})" if scenario else ""), made.period): part.share
        for scenario, own in plan.outcomes
        for made in own.products
        for part in made.recipe
    }
