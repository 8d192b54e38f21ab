"""What a plan buys, stores and runs, on the terminal."""

from teablend_dsl.diagnostics.phrases import figure, listing
from teablend_dsl.output.terminal.layout import ByPeriod, show_rows
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views.printed import LOADS
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.materials import (
    MATERIALS,
    PROCESS_FLOWS,
    PROCESSES,
    SOURCES,
    STOCK_BY_AGE,
    STREAMS,
)
from teablend_dsl.results.tables.table import Row, grouped
from teablend_dsl.results.tables.text import Units, in_brackets


def show_materials(screen: Screen, plant: Plant, plan: Plan) -> None:
    if plant.settings.periods:
        _materials_by_period(screen, plant, plan)
        return
    used = "used" if any(source.storage or source.surplus for source in plant.sources.values()) else ""
    columns = SOURCES.pick(
        f"source bought supply supply_of_all_places {used} stock surplus price spend", stock="Stock"
    )
    # With places, what is only used came by a lane, and is among the shipments.
    shown = ("bought", "stock", "surplus", *([] if plant.geography.places else ["used"]))
    rows = [row for row in SOURCES.rows(plan) if any(row[each] for each in shown)]
    if rows or not plan.shown_places:
        screen.heading(in_brackets("Buy", plant.settings.unit))
        show_rows(screen, columns, rows, Units(money=plant.settings.currency))
    if plan.streams:
        screen.heading(in_brackets("Streams", plant.settings.unit))
        show_rows(screen, STREAMS.pick("stream given used stock surplus", stock="Stock"), STREAMS.rows(plan))


def _materials_by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    ages = grouped(STOCK_BY_AGE.rows(plan), "material")
    for heading, noun, table, column in (
        ("Buy", "source", SOURCES, "bought"),
        ("Streams given", "stream", STREAMS, "given"),
        ("Surplus", "source", MATERIALS, "surplus"),
        ("Closing stock", "source", MATERIALS, "stock"),
    ):
        lines = ByPeriod(plant)
        for name, rows in grouped(table.rows(plan), table.keys[0]).items():
            lines.add_if_any(name[0], table.columns[column], rows)

            for (age,), held in (
                sorted(grouped(ages.get(name, ()), "age").items()) if column == "stock" else ()
            ):
                lines.add(f"  of age {age}", STOCK_BY_AGE.columns["stock"], held)
        lines.show(screen, in_brackets(heading, plant.settings.unit), noun)
    if lots := [
        row for row in SOURCES.added_up(SOURCES.rows(plan)) if row["supply_overall"] and row["bought"]
    ]:
        screen.heading(in_brackets("Buy over all periods", plant.settings.unit))
        show_rows(screen, SOURCES.pick("source bought supply_overall"), lots)


def show_processes(screen: Screen, plant: Plant, plan: Plan) -> None:
    unit, loads = plant.settings.unit and f"{plant.settings.unit} going in", PROCESSES.rows(plan)
    flows = [row for row in PROCESS_FLOWS.rows(plan) if plant.processes[row["process"]].gives]
    if plant.settings.periods:
        _processes_by_period(plant, loads, flows).show(
            screen, in_brackets("Run in regular time", unit), "process"
        )
    elif loads:
        screen.heading(in_brackets("Run", unit))
        show_rows(screen, LOADS, loads)
        for (name,), rows in grouped(flows, "process").items():
            taken, given = (
                listing([f"{figure(row[side])} of {row['material']}" for row in rows if row[side]], most=50)
                for side in ("taken", "given")
            )
            screen.line(f"{name} takes {taken}, and gives {given or 'nothing'}.", indent=2, hanging=2)


def _processes_by_period(plant: Plant, loads: list[Row], flows: list[Row]) -> ByPeriod:
    lines, passing = ByPeriod(plant), grouped(flows, "process", "material")
    for (name,), rows in grouped(loads, "process").items():
        lines.add(name, PROCESSES.columns["regular"], rows)
        for column in PROCESSES.pick("capacity overtime loss"):
            lines.add_if_any(f"  {column.name}", column, rows)
        for verb, column in zip(("takes", "gives"), PROCESS_FLOWS.pick("taken given"), strict=True):
            materials = (
                dict.fromkeys(map(plant.stated_name, plant.materials)) if plant.processes[name].gives else ()
            )
            for material in materials:
                lines.add_if_any(f"  {verb} {material}", column, passing.get((name, material), ()))
    return lines
