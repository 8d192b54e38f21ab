"""The frontier, the comparison of methods and a sweep on the terminal."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from teablend_dsl.diagnostics.phrases import exact, figure, listing, plural
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import ObjectiveValue
from teablend_dsl.results.surveys import Comparison, Frontier, Sweep, SweepRow

_CHART_WIDTH, _CHART_HEIGHT = 56, 14


def objective_columns(
    plant: Plant, plans: Sequence[Mapping[str, ObjectiveValue] | None]
) -> tuple[list[str], list[list[str]]]:
    """A header, and for each plan its objective values."""
    names = [goal.name for goal in plant.objectives]
    digits = {name: words.apart([plan[name].value for plan in plans if plan] or [0.0]) for name in names}
    rows = [[figure(plan[name].value, digits[name]) if plan else "-" for name in names] for plan in plans]
    return [words.objective_label(plant, name) for name in names], rows


def show_frontier(screen: Screen, plant: Plant, frontier: Frontier) -> None:
    screen.line(f"{words.title(plant)}: {plural(len(frontier.points), 'efficient plan')}", "bold")
    screen.line(words.coverage(plant, frontier))
    screen.line()
    header, rows = objective_columns(plant, [plan.objectives for plan in frontier.points])
    marks = ["" if plan.status == "optimal" else " (not proved)" for plan in frontier.points]
    screen.table(
        ["plan", *header],
        [[f"{number}{mark}", *row] for number, (row, mark) in enumerate(zip(rows, marks, strict=True), 1)],
    )
    if frontier.step_prices:
        screen.heading("The price of each step" + ("" if frontier.error == 0 else ", on average"))
        for number, price in enumerate(frontier.step_prices, 1):
            screen.line(f"{number} to {number + 1}: {words.step_price(plant, price)}", indent=2, hanging=2)
    if len(frontier.points) > 1:
        points = [[goal.value for goal in plan.objectives.values()][:2] for plan in frontier.points]
        screen.heading(f"{header[1]} against {header[0]}")
        for line in _chart(points, not frontier.sampled, "●·│└─" if screen.fancy else "o.|+-"):
            screen.unwrapped(line)


def _chart(points: list[list[float]], joined: bool, ink: str) -> list[str]:
    xs, ys = zip(*points, strict=True)
    labels = [figure(value, words.apart(ys)) for value in (max(ys), min(ys))]
    margin = max(map(len, labels))
    width = min(_CHART_WIDTH, 75 - margin)
    grid = [[" "] * (width + 1) for _ in range(_CHART_HEIGHT + 1)]
    places = [
        (
            width * (x - min(xs)) / (max(xs) - min(xs) or 1),
            _CHART_HEIGHT * (max(ys) - y) / (max(ys) - min(ys) or 1),
        )
        for x, y in points
    ]
    for (x0, y0), (x1, y1) in pairwise(places) if joined else ():
        steps = int(max(abs(x1 - x0), abs(y1 - y0))) + 1
        for step in range(steps):
            grid[round(y0 + (y1 - y0) * step / steps)][round(x0 + (x1 - x0) * step / steps)] = ink[1]
    for x, y in places:
        grid[round(y)][round(x)] = ink[0]
    sides = [labels[0], *[""] * (_CHART_HEIGHT - 1), labels[1]]
    lines = [
        f"  {side:>{margin}} {ink[2]}{''.join(row)}".rstrip() for side, row in zip(sides, grid, strict=True)
    ]
    left, right = (figure(value, words.apart(xs)) for value in (min(xs), max(xs)))
    return [
        *lines,
        f"{'':{margin + 3}}{ink[3]}{ink[4] * (width + 1)}",
        f"{'':{margin + 4}}{left}{right:>{width + 1 - len(left)}}",
    ]


def settings_range(settings: Sequence[Mapping[str, Any]]) -> str:
    """The span of each setting. Of the weights, it shows the first."""
    parts = []
    for name in ("gamma", "floor", "weights"):
        if values := [
            each[name][0] if name == "weights" else each[name] for each in settings if name in each
        ]:
            span = f"{min(values):.3g}" + (f"..{max(values):.3g}" if max(values) > min(values) else "")
            parts.append(f"{'weight' if name == 'weights' else name} {span}")
    return ", ".join(parts)


def show_comparison(screen: Screen, plant: Plant, comparison: Comparison) -> None:
    screen.line(f"{words.title(plant)}: the plans that each method reaches", "bold")
    for method, found in comparison.methods.items():
        screen.heading(f"{method}: {plural(len(found), 'plan')}")
        header, rows = objective_columns(plant, [each.objectives for each in found])
        table = [
            [
                settings_range(each.settings),
                str(len(each.settings)),
                *row,
                "balanced" if each.balanced else "",
            ]
            for each, row in zip(found, rows, strict=True)
        ]
        screen.table(["settings", "times", *header, ""], table)
    if comparison.balanced:
        header, [row] = objective_columns(plant, [comparison.balanced])
        screen.line()
        screen.line(
            "The balanced plan has "
            + listing([f"{name} {text}" for name, text in zip(header, row, strict=True)], most=31)
            + "."
        )
    if comparison.unreachable:
        screen.line(f"{plural(comparison.unreachable, 'setting')} had a floor that no plan meets.")


def sweep_note(row: SweepRow) -> str:
    if not row.plan:
        return next(f"{row.status}: {each.message}" for each in row.diagnostics if each.severity == "error")
    moves = [
        f"{verb} {listing(names, most=3)}"
        for verb, names in (("adds", row.entered), ("drops", row.left))
        if names
    ]
    parts = ["recipe " + ("; ".join(moves) or "shares change")] if row.recipe_changed else []
    if row.status != "optimal":
        parts.append(words.standing(row.plan))
    return "; ".join(parts)


def _mark(row: SweepRow) -> str:
    if row.status != "optimal":
        return row.status
    if row.entered or row.left:
        return "new recipe"
    return "new shares" if row.recipe_changed else ""


def grid_table(sweep: Sweep, objective: str) -> tuple[list[str], list[list[str]]]:
    """A row for each value of the first number, and a column for each of the second."""
    digits = words.apart([row.plan.objectives[objective].value for row in sweep.rows if row.plan] or [0.0])
    cells = {
        (row.value, row.second_value or 0.0): figure(row.plan.objectives[objective].value, digits)
        + ("" if row.status == "optimal" else "?")
        if row.plan
        else row.status
        for row in sweep.rows
    }
    firsts, seconds = (dict.fromkeys(pair[side] for pair in cells) for side in (0, 1))
    rows = [[exact(first), *(cells.get((first, second), "") for second in seconds)] for first in firsts]
    return [sweep.name, *map(exact, seconds)], rows


def _show_grid(screen: Screen, plant: Plant, sweep: Sweep) -> None:
    screen.line(f"{words.title(plant)}: one solve for each {sweep.name} and {sweep.second_name}", "bold")
    for goal in plant.objectives:
        screen.heading(f"{words.objective_label(plant, goal.name)}, with {sweep.second_name} across")
        screen.table(*grid_table(sweep, goal.name))
    if any(row.status == "feasible" for row in sweep.rows):
        screen.line("A figure with ? is not proved optimal.", indent=2)
    for note in dict.fromkeys(sweep_note(row) for row in sweep.rows if row.status == "error"):
        screen.line(note, indent=2, hanging=2)


def show_sweep(screen: Screen, plant: Plant, sweep: Sweep) -> None:
    if sweep.second_name:
        _show_grid(screen, plant, sweep)
        return
    screen.line(f"{words.title(plant)}: one solve for each {sweep.name}", "bold")
    screen.line()
    header, rows = objective_columns(plant, [row.plan.objectives if row.plan else None for row in sweep.rows])
    marks = [_mark(row) for row in sweep.rows]
    screen.table(
        [sweep.name, *header, ""],
        [[exact(row.value), *cells, mark] for row, cells, mark in zip(sweep.rows, rows, marks, strict=True)],
    )
    if notes := [
        (row, sweep_note(row))
        for row in sweep.rows
        if row.entered or row.left or row.status not in ("optimal", "infeasible")
    ]:
        screen.line()
        for row, note in notes:
            screen.line(f"At {exact(row.value)}: {note}", indent=2, hanging=2)
    if any(row.status == "infeasible" for row in sweep.rows):
        screen.line(f"To see why a value has no plan, run `solve` with `--set {sweep.name}=VALUE`.", indent=2)
