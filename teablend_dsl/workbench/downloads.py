"""A plan as a file to take away: its batch sheets, its workbook, or itself."""

import tempfile
from pathlib import Path

from teablend_dsl.api.loads import loads_of, scaling
from teablend_dsl.api.saved import save_plan, whole
from teablend_dsl.api.session import SavedSession
from teablend_dsl.output.floor.files import write_batch_sheets
from teablend_dsl.output.workbook.plan_sheets import plan_sheets
from teablend_dsl.output.workbook.xlsx import write_workbook
from teablend_dsl.results.futures import in_scenario, likeliest
from teablend_dsl.results.plan import Plan

SUFFIXES = {"sheets": ".html", "workbook": ".xlsx", "plan": ".plan"}


def download(plan: Plan, kind: str, stem: str, scenario: str = "") -> tuple[str, bytes]:
    """Its name, and its content. It is made from the plan's own copy of the data.

    Sheets are for the `scenario`, or else for the likeliest, and name it.
    """
    name = f"{stem}-{whole(plan)[0].id}{SUFFIXES[kind]}"
    with tempfile.TemporaryDirectory() as folder:
        path, plant = Path(folder, name), SavedSession(plan).plant
        if kind == "sheets":
            if plan.scenarios:
                shown = next((each for each in plan.scenarios if each.name == scenario), likeliest(plan)).name
                plant, plan = plant.in_scenario(shown), in_scenario(plan, shown)
            write_batch_sheets(path, plant, plan, loads_of(plant, plan, scaling(None, None), ())[0])
        elif kind == "workbook":
            write_workbook(path, plan_sheets(plant, plan), ())
        else:
            save_plan(plan, path)
        return name, path.read_bytes()
