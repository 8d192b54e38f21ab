"""A plan on the terminal. With periods, each table has a column for each period."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from teablend_dsl.diagnostics.phrases import figure, percent, shares, with_unit
from teablend_dsl.output import words
from teablend_dsl.output.explanation_text import show_explanation
from teablend_dsl.output.screen import Screen
from teablend_dsl.output.words import in_brackets
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Batch, LimitValue, Load, Plan, Purchase

Entry = TypeVar("Entry", bound=Batch | Purchase | Load)


def show_plan(screen: Screen, plant: Plant, plan: Plan) -> None:
    screen.line(words.title(plant), "bold")
    settings = words.spelt(plan.settings)
    screen.line(
        words.standing(plan) + f": {settings}" * bool(settings),
        "green" if plan.status == "optimal" else "bold yellow",
    )
    screen.line()
    show_objectives(screen, plant, plan)
    _costs(screen, plant, plan)
    for section in (
        (_purchases, _products, _processes)
        if not plant.settings.periods
        else (_purchases_by_period, _products_by_period, _processes_by_period)
    ):
        section(screen, plant, plan)
    _limits(screen, plant, plan.limits)
    if plan.explanation:
        show_explanation(screen, plant, plan.explanation)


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
    parts += [("total cost", total)] + [("revenue", plan.revenue), ("profit", plan.revenue - total)] * bool(
        plan.revenue
    )
    screen.heading("Cost" + ", discounted" * bool(plant.settings.discount))
    screen.table(
        ["", plant.settings.currency or "amount"], [[label, figure(value)] for label, value in parts]
    )


def _cell(value: float | None, show: Callable[[float], str] = figure) -> str:
    return show(value) if value else "-"


def _optional(value: float | None) -> str:
    return "" if value is None else figure(value)


def _without_empty(header: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    kept = [
        column
        for column in range(len(header))
        if column < 2 or any(row[column] not in ("", "-") for row in rows)
    ]
    return [header[column] for column in kept], [[row[column] for column in kept] for row in rows]


def _purchases(screen: Screen, plant: Plant, plan: Plan) -> None:
    screen.heading(in_brackets("Buy", plant.settings.unit))
    stores = any(source.storage for source in plant.sources.values())
    rows = [
        [
            *(
                each.name,
                _cell(each.bought),
                _optional(each.supply),
                _cell(each.used * stores),
                _cell(each.stock),
            ),
            *(figure(each.spend / each.bought) if each.bought else "", _cell(each.spend)),
        ]
        for each in plan.sources
        if each.bought or each.used or each.stock
    ]
    header = [
        "source",
        "buy",
        "supply",
        "used",
        "stock",
        "price",
        in_brackets("spend", plant.settings.currency),
    ]
    screen.table(*_without_empty(header, rows))


def _shares(batch: Batch) -> dict[str, str]:
    texts = shares([part.share for part in batch.recipe])
    return {part.source: text for part, text in zip(batch.recipe, texts, strict=True)}


def _products(screen: Screen, plant: Plant, plan: Plan) -> None:
    for batch in plan.products:
        amount = with_unit(figure(batch.amount), plant.settings.unit) if batch.amount else "none"
        screen.heading(f"Make {batch.name}: {amount}")
        if batch.recipe:
            shown = _shares(batch)
            rows = [[part.source, figure(part.used), shown[part.source]] for part in batch.recipe]
            screen.table(["source", in_brackets("used", plant.settings.unit), "share"], rows)
        if batch.quality:
            rows = []
            for quality, value in batch.quality.items():
                aim = batch.targets.get(quality)
                miss = 0.0 if aim is None or abs(value - aim) <= 1e-9 * abs(aim) else value - aim
                texts = [
                    "" if each is None else words.quality_figure(plant, quality, each)
                    for each in (value, aim, miss or None)
                ]
                rows.append([quality, texts[0], texts[1], "+" * (miss > 0) + texts[2]])
            screen.line()
            screen.table(*_without_empty(["quality", "achieved", "target", "miss"], rows))


def _processes(screen: Screen, plant: Plant, plan: Plan) -> None:
    if plan.processes:
        screen.heading(in_brackets("Run", plant.settings.unit and f"{plant.settings.unit} going in"))
        rows = [
            [
                each.name,
                _cell(each.regular),
                _optional(each.capacity),
                _cell(each.overtime),
                _optional(each.overtime_capacity),
                _cell(each.loss),
            ]
            for each in plan.processes
        ]
        screen.table(*_without_empty(["process", "regular", "capacity", "overtime", "allowed", "loss"], rows))


def _by_name(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for entry in entries:
        found.setdefault(entry.name, []).append(entry)
    return found


def _over_periods(
    screen: Screen, plant: Plant, heading: str, corner: str, entries: Sequence[Entry], field: str
) -> None:
    rows = [
        [name, *(_cell(getattr(entry, field)) for entry in found)]
        for name, found in _by_name(entries).items()
        if any(getattr(entry, field) for entry in found)
    ]
    if rows:
        screen.heading(in_brackets(heading, plant.settings.unit))
        screen.table([corner, *plant.settings.periods], rows)


def _purchases_by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    _over_periods(screen, plant, "Buy", "source", plan.sources, "bought")
    _over_periods(screen, plant, "Closing stock", "source", plan.sources, "stock")


def _products_by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    for name, batches in _by_name(plan.products).items():
        screen.heading(in_brackets(f"Make {name}", plant.settings.unit))
        recipes = [{part.source: part for part in batch.recipe} for batch in batches]
        sources = [
            source
            for source in plant.products[name].ingredients
            if any(source in recipe for recipe in recipes)
        ]
        rows = [["made", *(_cell(batch.amount) for batch in batches)]]
        rows += [
            [f"use {s}", *(figure(recipe[s].used) if s in recipe else "-" for recipe in recipes)]
            for s in sources
        ]
        shown = [_shares(batch) for batch in batches]
        rows += [[f"share {s}", *(each.get(s, "-") for each in shown)] for s in sources]
        for quality in plant.qualities:
            for label, found in (
                (quality, [b.quality for b in batches]),
                ("  target", [b.targets for b in batches]),
            ):
                if any(quality in values for values in found):
                    rows.append(
                        [
                            label,
                            *(
                                words.quality_figure(plant, quality, v[quality]) if quality in v else "-"
                                for v in found
                            ),
                        ]
                    )
        screen.table(["", *plant.settings.periods], rows)


def _processes_by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    rows = []
    for name, loads in _by_name(plan.processes).items():
        rows.append([name, *(_cell(load.regular) for load in loads)])
        for field in ("capacity", "overtime", "loss"):
            values = [getattr(load, field) for load in loads]
            if any(values):
                rows.append([f"  {field}", *map(_cell, values)])
    if rows:
        screen.heading(
            in_brackets("Run in regular time", plant.settings.unit and f"{plant.settings.unit} going in")
        )
        screen.table(["process", *plant.settings.periods], rows)


def _limits(screen: Screen, plant: Plant, limits: Sequence[LimitValue]) -> None:
    sides: dict[tuple[object, ...], list[LimitValue]] = {}
    for each in limits:
        sides.setdefault((each.span, each.subject, each.sense), []).append(each)
    single, periodic = [], []
    for cases in sides.values():
        first = cases[0]
        show = (lambda value: percent(value, 4)) if first.percent else figure
        name = (f"{first.product}: " if first.product else "") + (first.label or first.subject)
        values = ["-" if each.value is None else show(each.value) + "*" * each.binding for each in cases]
        bounds = [show(each.bound) for each in cases]
        if first.period is None:
            single.append([name, f"{first.sense} {bounds[0]}", values[0].rstrip("*"), "yes" * first.binding])
        elif len(set(bounds)) == 1:
            periodic.append([f"{name} {first.sense} {bounds[0]}", *values])
        else:
            periodic += [[name, *values], [f"  {first.sense}", *bounds]]
    if single:
        screen.heading("Limits")
        screen.table(["limit", "allowed", "in plan", "binds"], single)
    if periodic:
        screen.heading("Limits in each period (* binds)")
        screen.table(["limit", *plant.settings.periods], periodic)
