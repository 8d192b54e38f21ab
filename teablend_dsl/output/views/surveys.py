"""The tables of results that hold many plans. Their columns depend on the model's objectives."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from teablend_dsl.diagnostics.phrases import exact, listing
from teablend_dsl.output.views.words import objective_label
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import ObjectiveValue, standing
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Frontier, Reached, Sweep, SweepRow
from teablend_dsl.results.tables.table import Column, Kind, Table, grouped
from teablend_dsl.results.tables.text import TextTable, Units, column_texts, text_table

Objectives = Mapping[str, ObjectiveValue]


def _levels(plant: Plant, objectives: Callable[[Any], Objectives | None]) -> list[Column]:
    def read(name: str, entry: object) -> float | None:
        found = objectives(entry)
        return found[name].value if found else None

    names = [goal.name for goal in plant.objectives]
    return [
        Column(
            f"level_{n}", objective_label(plant, name), Kind.LEVEL, partial(read, name), None, 4, "-", True
        )
        for n, name in enumerate(names)
    ]


def levels_of(table: Table) -> list[Column]:
    return [each for each in table.columns.values() if each.kind is Kind.LEVEL]


def levels_text(plant: Plant, plans: Sequence[Objectives]) -> TextTable:
    """A row for each plan, and a column for each objective."""
    table = Table(iter, *_levels(plant, lambda objectives: objectives))
    return text_table(levels_of(table), table.rows(plans), Units())


class _Point(NamedTuple):
    number: int
    plan: Plan
    step: float | None


def frontier_table(plant: Plant) -> Table:
    def points(frontier: Frontier) -> list[_Point]:
        steps = [None, *frontier.step_prices] if frontier.step_prices else [None] * len(frontier.points)
        return list(map(_Point, count(1), frontier.points, steps))

    return Table(
        points,
        Column("number", "Plan", Kind.KEY, lambda point: str(point.number)),
        *_levels(plant, lambda point: point.plan.objectives),
        Column("step", "Price of the step", Kind.NUMBER),
        Column("status", "Status", Kind.TEXT, "plan.status"),
    )


class _Found(NamedTuple):
    method: str
    reached: Reached


def methods_table(plant: Plant) -> Table:
    return Table(
        lambda comparison: (
            _Found(name, each) for name, found in comparison.methods.items() for each in found
        ),
        Column("method", "Method", Kind.KEY),
        Column("settings", "Settings", Kind.KEY, lambda each: _settings_range(each.reached.settings)),
        Column("times", "Times", Kind.HIDDEN, lambda each: len(each.reached.settings)),
        *_levels(plant, lambda each: each.reached.objectives),
        Column("balanced", "Balanced", Kind.FLAG, "reached.balanced"),
    )


def _settings_range(settings: Sequence[Mapping[str, Any]]) -> str:
    """The span of each setting. Of the weights, it shows the first."""
    parts = []
    for name in ("gamma", "floor", "weights"):
        if values := [
            each[name][0] if name == "weights" else each[name] for each in settings if name in each
        ]:
            span = f"{min(values):.3g}" + (f"..{max(values):.3g}" if max(values) > min(values) else "")
            parts.append(f"{name.removesuffix('s')} {span}")
    return ", ".join(parts)


def sweep_table(plant: Plant, sweep: Sweep) -> Table:
    second = Column("second_value", sweep.second_name or "", Kind.KEY, digits=10, is_name=True)
    return Table(
        lambda result: result.rows,
        Column("value", sweep.name, Kind.KEY, digits=10, is_name=True),
        *([second] if sweep.second_name else []),
        Column("status", "Status", Kind.TEXT),
        *_levels(plant, lambda row: row.plan and row.plan.objectives),
        Column("note", "Note", Kind.TEXT, sweep_note),
        Column("mark", "", Kind.HIDDEN, _mark),
    )


def sweep_note(row: SweepRow) -> str:
    if not row.plan:
        return next(f"{row.status}: {each.message}" for each in row.diagnostics if each.severity == "error")
    changes = (("adds", row.entered), ("drops", row.left))
    moves = [f"{verb} {listing(names, most=3)}" for verb, names in changes if names]
    parts = ["recipe " + ("; ".join(moves) or "shares change")] if row.recipe_changed else []
    if row.status != "optimal":
        parts.append(standing(row.plan))
    return "; ".join(parts)


def _mark(row: SweepRow) -> str:
    if row.status != "optimal":
        return row.status
    if row.entered or row.left:
        return "new recipe"
    return "new shares" if row.recipe_changed else ""


def sweep_text(plant: Plant, sweep: Sweep, last: str) -> TextTable:
    """For a sweep of one number. `last` names the column that follows the objectives."""
    table = sweep_table(plant, sweep)
    columns = [table.columns["value"], *levels_of(table), table.columns[last]._replace(heading="")]
    return text_table(columns, table.rows(sweep), Units())


def grids(plant: Plant, sweep: Sweep) -> list[tuple[str, TextTable]]:
    """For each objective, a heading and a grid: the first number runs down, and the second across."""
    table, found = sweep_table(plant, sweep), []
    rows = table.rows(sweep)
    firsts, seconds = (list(grouped(rows, key)) for key in table.keys)
    for column in levels_of(table):
        cells: dict[tuple[float, ...], str] = {
            (row["value"], row["second_value"]): {"optimal": text, "feasible": f"{text}?"}.get(
                row["status"], str(row["status"])
            )
            for row, text in zip(rows, column_texts(column, rows), strict=True)
        }
        lines = [[exact(*first), *(cells.get(first + second, "") for second in seconds)] for first in firsts]
        grid = TextTable([sweep.name, *(exact(*second) for second in seconds)], lines)
        found.append((f"{column.heading}, with {sweep.second_name} across", grid))
    return found
