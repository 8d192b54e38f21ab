from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE, RECIPES_DIFFER
from teablend_dsl.commands.delivery import deliver, no_plan
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import SettingError
from teablend_dsl.files.writing import write_text


@click.command("diff")
@click.argument("old", type=flags.PATH)
@click.argument("new", type=flags.PATH)
@click.option("-o", "--output", type=flags.PATH, metavar="FILE.html", help="Also write a page with a chart.")
@click.option("--exit-code", is_flag=True, help="Exit with 5 if a recipe differs.")
@flags.lets
@flags.trade_off
@flags.objective
@flags.effort
@flags.places
@flags.exports
def command(old: Path, new: Path, **given: Any) -> int:
    """Say why the cost moved between two plans. Either may be a model, to solve now."""
    from teablend_dsl.api.comparing import diff
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.output.terminal.difference_text import show_difference

    if (page := given["output"]) and page.suffix.lower() not in (".html", ".htm"):
        raise SettingError(f"`{page}` is not the name of a page", "End it in .html, or use `--xlsx`.")
    jobs, plans = [Job.of_model_or_plan(path, given) for path in (old, new)], []
    if all(job.saved for job in jobs):
        jobs[0].refuse_changes()
    inputs = tuple(path for job in jobs for path in job.inputs)
    for job in jobs:
        job.inputs = inputs
        try:
            with job.progress:
                plans.append(job.solve())
        except NoPlanError as failure:
            if page:
                from teablend_dsl.output.html.report import no_plan_page

                write_text(page, no_plan_page(job.plant, failure.diagnostics, failure.conflict), inputs)
            return no_plan(job, failure)
    found = diff(*plans)
    of_models = (
        each for job, plan in zip(jobs, plans, strict=True) if not job.saved for each in plan.diagnostics
    )
    warnings = (each for each in of_models if each.severity != "note")
    found = jobs[1].narrowed(replace(found, diagnostics=(*warnings, *found.diagnostics)))
    if page:
        from teablend_dsl.output.html.difference_page import difference_page

        write_text(page, difference_page(jobs[1].plant, found), inputs)
    code = deliver(jobs[1], lambda: found, show_difference)
    return RECIPES_DIFFER if code == DONE and given["exit_code"] and found.recipes else code
