from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.job import Job
from teablend_dsl.commands.watching import run_job
from teablend_dsl.files.writing import write_text

if TYPE_CHECKING:
    from teablend_dsl.output.html.report import Reported

# A page with every corner of a large plant would be slow to make and too large to mail.
_MOST_CORNERS = 80


@click.command("report")
@flags.model
@click.option(
    "-o", "--output", type=flags.PATH, required=True, metavar="FILE.html", help="The page to write."
)
@flags.trade_off
@flags.objective
@flags.points
@flags.effort
@flags.as_json
@flags.watch
def command(path: Path, **given: Any) -> int:
    """Write one page that opens anywhere, with a slider for the trade-off."""
    return run_job(path, given, _report)


def _report(job: Job) -> int:
    given = job.flags
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.output.html.report import no_plan_page, plan_page

    try:
        with job.progress:
            found = _solve(job, given["points"])
    except NoPlanError as failure:
        write_text(
            given["output"], no_plan_page(job.plant, failure.diagnostics, failure.conflict), job.plant.inputs
        )
        return job.no_plan(failure)
    write_text(
        given["output"], plan_page(job.plant, found, given["lets"], given["without"]), job.plant.inputs
    )
    return job.written(given["output"], found.chosen)


def _solve(job: Job, points: int | None) -> Reported:
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.api.options import clock_for, read_request
    from teablend_dsl.output.html.report import Reported
    from teablend_dsl.plant.tradeoff import Request

    options = job.options()
    (request, notes), planner = read_request(job.plant, options), job.model._planner(options)
    problem, balanced, frontier = planner.problem, None, None
    clock, trades = clock_for(options), len(problem.names) > 1
    chosen = planner.solve(
        request, problem.step_clock(clock, 0.5 if trades else 1.0), explain=True, notes=notes
    )
    if trades:
        # The chosen plan is worth a page even where these two cannot be had.
        with suppress(NoPlanError):
            balanced = (
                chosen if request == Request() else planner.solve(Request(), problem.step_clock(clock, 0.2))
            )
        with suppress(NoPlanError):
            frontier = planner.frontier(
                _MOST_CORNERS if points is None and problem.has_exact_frontier else points, clock
            )
    is_balanced = balanced and balanced.settings.get("method")
    return Reported(chosen, balanced if is_balanced else None, frontier)
