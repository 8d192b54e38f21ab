"""The frontier, the comparison of methods and a sweep on the terminal."""

from itertools import pairwise

from teablend_dsl.diagnostics.phrases import exact, figure, listing, plural
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import remarks, surveys, words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.surveys import Comparison, Frontier, Sweep
from teablend_dsl.results.tables.text import Units, apart, text_table

_CHART_WIDTH, _CHART_HEIGHT = 56, 14


def show_frontier(screen: Screen, plant: Plant, frontier: Frontier) -> None:
    screen.line(f"{words.title(plant)}: {plural(len(frontier.points), 'efficient plan')}", "bold")
    screen.line(remarks.coverage(plant, frontier))
    screen.line()
    table = surveys.frontier_table(plant)
    levels, rows = surveys.levels_of(table), table.rows(frontier)
    for row in rows:
        row["number"] += "" if row["status"] == "optimal" else " (not proved)"
    screen.table(*text_table([table.columns["number"], *levels], rows, Units(), lower=True))
    if frontier.step_prices:
        screen.heading("The price of each step" + ("" if frontier.error == 0 else ", on average"))
        for number, row in enumerate(rows[1:], 1):
            step = remarks.step_price(plant, row["step"])
            screen.line(f"{number} to {number + 1}: {step}", indent=2, hanging=2)
    if len(rows) > 1:
        points = [[row[each.name] for each in levels[:2]] for row in rows]
        screen.heading(f"{levels[1].heading} against {levels[0].heading}")
        for line in _chart(points, not frontier.sampled, "●·│└─" if screen.fancy else "o.|+-"):
            screen.unwrapped(line)


def _chart(points: list[list[float]], joined: bool, ink: str) -> list[str]:
    xs, ys = zip(*points, strict=True)
    labels = [figure(value, apart(ys)) for value in (max(ys), min(ys))]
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
    left, right = (figure(value, apart(xs)) for value in (min(xs), max(xs)))
    return [
        *lines,
        f"{'':{margin + 3}}{ink[3]}{ink[4] * (width + 1)}",
        f"{'':{margin + 4}}{left}{right:>{width + 1 - len(left)}}",
    ]


def show_comparison(screen: Screen, plant: Plant, comparison: Comparison) -> None:
    screen.line(f"{words.title(plant)}: the plans that each method reaches", "bold")
    table = surveys.methods_table(plant)
    columns = [*table.pick("settings times"), *surveys.levels_of(table), *table.pick("balanced", balanced="")]
    marked = [row | {"balanced": "balanced" if row["balanced"] else ""} for row in table.rows(comparison)]
    for method in comparison.methods:
        rows = [row for row in marked if row["method"] == method]
        screen.heading(f"{method}: {plural(len(rows), 'plan')}")
        screen.table(*text_table(columns, rows, Units(), lower=True))
    if comparison.balanced:
        header, [texts] = surveys.levels_text(plant, [comparison.balanced])
        levels = [f"{name} {text}" for name, text in zip(header, texts, strict=True)]
        screen.line()
        screen.line(f"The balanced plan has {listing(levels, most=31)}.")
    if comparison.unreachable:
        screen.line(f"{plural(comparison.unreachable, 'setting')} had a floor that no plan meets.")


def _show_grid(screen: Screen, plant: Plant, sweep: Sweep) -> None:
    screen.line(f"{words.title(plant)}: one solve for each {sweep.name} and {sweep.second_name}", "bold")
    for heading, grid in surveys.grids(plant, sweep):
        screen.heading(heading)
        screen.table(*grid)
    if any(row.status == "feasible" for row in sweep.rows):
        screen.line("A figure with ? is not proved optimal.", indent=2)
    for note in dict.fromkeys(surveys.sweep_note(row) for row in sweep.rows if row.status == "error"):
        screen.line(note, indent=2, hanging=2)


def show_sweep(screen: Screen, plant: Plant, sweep: Sweep) -> None:
    if sweep.second_name:
        _show_grid(screen, plant, sweep)
        return
    screen.line(f"{words.title(plant)}: one solve for each {sweep.name}", "bold")
    screen.line()
    screen.table(*surveys.sweep_text(plant, sweep, "mark"))
    if notes := [
        (row, surveys.sweep_note(row))
        for row in sweep.rows
        if row.entered or row.left or row.status not in ("optimal", "infeasible")
    ]:
        screen.line()
        for row, note in notes:
            screen.line(f"At {exact(row.value)}: {note}", indent=2, hanging=2)
    if any(row.status == "infeasible" for row in sweep.rows):
        screen.line(f"To see why a value has no plan, run `solve` with `--set {sweep.name}=VALUE`.", indent=2)
