"""A plan on the terminal. With periods, each table has a column for each period."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import TypeVar

from teablend_dsl.diagnostics.phrases import figure, listing, percent
from teablend_dsl.output.terminal.explanation_text import show_explanation
from teablend_dsl.output.terminal.product_text import limits_table, show_blends
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.output.views.batch_tables import TextTable, cell, optional
from teablend_dsl.output.views.words import in_brackets
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Closest, LimitValue, Load, Plan, Purchase, Tolerance

Entry = TypeVar("Entry", bound=Purchase | Load)


def show_plan(screen: Screen, plant: Plant, plan: Plan, whole_explanation: bool = False) -> None:
    screen.line(words.title(plant), "bold")
    standing, settings = words.standing(plan), words.settings_text(plan.settings)
    screen.line(
        f"{standing}: {settings}" if settings else standing,
        "green" if plan.status == "optimal" else "bold yellow",
    )
    screen.line()
    _body(screen, plant, plan)
    if plan.explanation:
        show_explanation(screen, plant, plan.explanation, whole_explanation)


def show_closest(screen: Screen, plant: Plant, closest: Closest) -> None:
    screen.line("The closest plan, which is OUT OF SPECIFICATION", "bold yellow")
    rows = [
        [
            words.limit_name(limit) + (f", {limit.period}" if limit.period else ""),
            f"{limit.sense} {words.limit_number(limit, limit.bound)}",
            words.limit_number(limit, limit.value or 0.0),
            words.limit_number(limit, by),
            percent(relative),
        ]
        for limit, by, relative in ((each.limit, each.by, each.relative) for each in closest.misses)
    ]
    screen.table(["limit", "allowed", "in plan", "missed by", "which is"], rows)
    screen.line()
    _body(screen, plant, closest.plan)
    screen.line()


def _body(screen: Screen, plant: Plant, plan: Plan) -> None:
    show_objectives(screen, plant, plan)
    for remark in words.remarks(plant, plan):
        screen.line(remark, indent=2)
    _costs(screen, plant, plan)
    if plant.settings.periods:
        _materials_by_period(screen, plant, plan)
        show_blends(screen, plant, plan)
        _processes_by_period(screen, plant, plan)
    else:
        _purchases(screen, plant, plan)
        _streams(screen, plant, plan)
        show_blends(screen, plant, plan)
        _processes(screen, plant, plan)
    _limits(screen, plant, [each for each in plan.limits if plant.settings.periods or not each.product])
    _tolerances(screen, plan.tolerances)


def show_objectives(screen: Screen, plant: Plant, plan: Plan) -> None:
    rows = []
    for name, goal in plan.objectives.items():
        row = [words.objective_label(plant, name), figure(goal.value, 7 if len(plan.objectives) == 1 else 4)]
        if goal.best is not None and goal.worst is not None and goal.satisfaction is not None:
            digits = words.apart([goal.best, goal.worst])
            row[1:] = [
                *(figure(value, digits) for value in (goal.value, goal.best, goal.worst)),
                f"{goal.satisfaction:.1%}",
            ]
        rows.append(row)
    screen.table(["objective", "value", "best", "worst", "satisfaction"][: len(rows[0])], rows)
    if note := words.leaning(plan):
        screen.line(note, indent=2)


def _costs(screen: Screen, plant: Plant, plan: Plan) -> None:
    total = sum(plan.costs.values())
    parts = [(words.COST_LABELS[part], value) for part, value in plan.costs.items() if value]
    parts.append(("total cost", total))
    if plan.unallocated_cost:
        parts.append(("  of which in no product", plan.unallocated_cost))
    if plan.revenue:
        parts += [("revenue", plan.revenue), ("profit", plan.revenue - total)]
    screen.heading(words.cost_heading(plant, "Cost"))
    screen.table(
        ["", plant.settings.currency or "amount"], [[label, figure(value)] for label, value in parts]
    )


def _purchases(screen: Screen, plant: Plant, plan: Plan) -> None:
    screen.heading(in_brackets("Buy", plant.settings.unit))
    differs = any(source.storage or source.surplus for source in plant.sources.values())
    rows = [
        [
            each.name,
            cell(each.bought),
            optional(each.supply),
            cell(each.used) if differs else "",
            cell(each.stock),
            cell(each.surplus),
            figure(each.spend / each.bought) if each.bought else "",
            cell(each.spend),
        ]
        for each in plan.sources
        if each.bought or each.used or each.stock or each.surplus
    ]
    header = [
        "source",
        "buy",
        "supply",
        "used",
        "stock",
        "surplus",
        "price",
        in_brackets("spend", plant.settings.currency),
    ]
    screen.table(*TextTable(header, rows).without_empty())


def _streams(screen: Screen, plant: Plant, plan: Plan) -> None:
    if plan.streams:
        screen.heading(in_brackets("Streams", plant.settings.unit))
        rows = [
            [each.name, *map(cell, (each.given, each.used, each.stock, each.surplus))]
            for each in plan.streams
        ]
        screen.table(*TextTable(["stream", "given", "used", "stock", "surplus"], rows).without_empty())


def _processes(screen: Screen, plant: Plant, plan: Plan) -> None:
    if not plan.processes:
        return
    screen.heading(in_brackets("Run", plant.settings.unit and f"{plant.settings.unit} going in"))
    rows = [
        [
            each.name,
            cell(each.regular),
            optional(each.capacity),
            cell(each.overtime),
            optional(each.overtime_capacity),
            cell(each.loss),
        ]
        for each in plan.processes
    ]
    screen.table(
        *TextTable(["process", "regular", "capacity", "overtime", "allowed", "loss"], rows).without_empty()
    )
    for each in plan.processes:
        if plant.processes[each.name].gives and each.regular + each.overtime:
            taken, given = (
                listing([f"{figure(amount)} of {name}" for name, amount in side.items() if amount], most=50)
                or "nothing"
                for side in (each.inputs, each.outputs)
            )
            screen.line(f"{each.name} takes {taken}, and gives {given}.", indent=2, hanging=2)


def _by_name(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for entry in entries:
        found.setdefault(entry.name, []).append(entry)
    return found


def _materials_by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    materials = _by_name([*plan.sources, *plan.streams])
    tables: dict[str, Callable[[Purchase], float]] = {
        "Buy": lambda each: each.bought,
        "Streams given": lambda each: each.given,
        "Surplus": lambda each: each.surplus,
        "Closing stock": lambda each: each.stock,
    }
    for heading, amount in tables.items():
        rows = []
        for name, accounts in materials.items():
            if any(map(amount, accounts)):
                rows.append([name, *(cell(amount(each)) for each in accounts)])
                rows += _ages(accounts) if heading == "Closing stock" else []
        if rows:
            screen.heading(in_brackets(heading, plant.settings.unit))
            screen.table(
                ["stream" if heading == "Streams given" else "source", *plant.settings.periods], rows
            )


def _ages(accounts: Sequence[Purchase]) -> list[list[str]]:
    by_age = enumerate(zip_longest(*(each.stock_by_age for each in accounts), fillvalue=0.0))
    return [[f"  of age {age}", *map(cell, amounts)] for age, amounts in by_age if any(amounts)]


def _processes_by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    rows = []
    for name, loads in _by_name(plan.processes).items():
        rows.append([name, *(cell(load.regular) for load in loads)])
        details: dict[str, list[float | None]] = {
            "capacity": [load.capacity for load in loads],
            "overtime": [load.overtime for load in loads],
            "loss": [load.loss for load in loads],
        }
        for material in plant.materials if plant.processes[name].gives else ():
            details[f"takes {material}"] = [load.inputs.get(material) for load in loads]
        for material in plant.streams if plant.processes[name].gives else ():
            details[f"gives {material}"] = [load.outputs.get(material) for load in loads]
        rows += [[f"  {label}", *map(cell, values)] for label, values in details.items() if any(values)]
    if rows:
        screen.heading(
            in_brackets("Run in regular time", plant.settings.unit and f"{plant.settings.unit} going in")
        )
        screen.table(["process", *plant.settings.periods], rows)


def _limits(screen: Screen, plant: Plant, limits: Sequence[LimitValue]) -> None:
    if single := [each for each in limits if each.period is None]:
        screen.heading("Limits")
        screen.table(*limits_table(single, words.limit_name))
    sides: dict[tuple[object, ...], list[LimitValue]] = {}
    for each in limits:
        if each.period is not None:
            sides.setdefault((each.span, each.product, each.subject, each.sense), []).append(each)
    rows = []
    for cases in sides.values():
        name, sense = words.limit_name(cases[0]), cases[0].sense
        values = [
            "-"
            if each.value is None
            else words.limit_number(each, each.value) + ("*" if each.binding else "")
            for each in cases
        ]
        bounds = [words.limit_number(each, each.bound) for each in cases]
        if len(set(bounds)) == 1:
            rows.append([f"{name} {sense} {bounds[0]}", *values])
        else:
            rows += [[name, *values], [f"  {sense}", *bounds]]
        if any(each.probability is not None for each in cases):
            rows.append(["  holds in", *(optional(each.probability, percent) for each in cases)])
    if rows:
        screen.heading("Limits in each period (* binds)")
        screen.table(["limit", *plant.settings.periods], rows)


def _tolerances(screen: Screen, tolerances: Sequence[Tolerance]) -> None:
    if tolerances:
        screen.heading("Tolerances")
        screen.table(["of", "allowed", "used", "part"], words.tolerance_rows(tolerances))
