from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import left_as_it_is, no_plan, written
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import Code, SettingError, warning
from teablend_dsl.diagnostics.phrases import listing, ticked


@click.command("sheet")
@flags.model_or_plan
@click.option(
    "-o", "--output", type=flags.PATH, required=True, metavar="FILE", help="A .html to print, or a .xlsx."
)
@flags.products
@flags.places
@flags.scenario
@click.option("--amount", metavar="X", help="Scale each recipe to make this amount.")
@click.option("--loads", type=int, metavar="N", help="Make it in N equal loads, or make N full batches.")
@flags.trade_off
@flags.objective
@flags.effort
@flags.save
@flags.as_json
def command(path: Path, **given: Any) -> int:
    """Write the batch sheets: a page for each product, to weigh from."""
    output = given["output"]
    if output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise SettingError(f"`{output}` is neither a page nor a workbook", "End its name in .html or .xlsx.")
    job = Job.of_model_or_plan(path, given)
    job.refuse_changes()
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.api.loads import loads_of, scaling
    from teablend_dsl.output.floor.files import write_batch_sheets
    from teablend_dsl.results.futures import in_scenario

    asked = scaling(job.number("amount"), given["loads"])
    if job.plant.futures and not job.scenario:
        names = listing([each.name for each in job.plant.futures.scenarios], "or", most=5)
        raise SettingError(
            "what is made depends on the scenario", f"Say which has come, with `--scenario`: {names}."
        )
    try:
        with job.progress:
            plan = job.solve()
    except NoPlanError as failure:
        failure.diagnostics = (*left_as_it_is(output, "Do not weigh from it."), *failure.diagnostics)
        return no_plan(job, failure)
    if (job.products or job.places) and not job.blends:
        raise SettingError(f"nothing of that is made at {ticked(job.places, 'or')}", "Sheets are for a site.")
    plant, own = (
        (job.plant.in_scenario(job.scenario), in_scenario(plan, job.scenario))
        if job.scenario
        else (job.plant, plan)
    )
    loads, notes = loads_of(plant, own, asked, job.blends, bool(job.products))
    loads = [each for each in loads if not job.places or each.planned.place in job.places]
    write_batch_sheets(output, plant, own, loads)
    if not (plan.status == "optimal" or job.saved or given["save"]):
        message = "this search was not proved, so another run may give other recipes than these sheets have"
        hint = "`--save` fixes the plan: run `solve MODEL --save FILE.plan`, and then `sheet FILE.plan`."
        notes.append(warning(Code.NOT_PROVED, None, message, hint))
    return written(job, output, plan, *notes)
