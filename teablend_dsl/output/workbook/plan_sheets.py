"""A plan, or the lack of one, as sheets."""

import math
from collections.abc import Iterator, Sequence

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import SENSES
from teablend_dsl.output.views import words
from teablend_dsl.output.views.words import in_brackets
from teablend_dsl.output.workbook.detail_sheets import closest_sheets, detail_sheets
from teablend_dsl.output.workbook.sheets import Cell, Percent, Sheet
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.explanation import Conflict, Explanation
from teablend_dsl.results.plan import Closest, Plan
from teablend_dsl.results.records import quality_limits


def plan_sheets(plant: Plant, plan: Plan) -> list[Sheet]:
    return [_summary(plant, plan), *_details(plant, plan), _conflict(None), *closest_sheets(None)]


def no_plan_sheets(
    plant: Plant,
    status: str,
    diagnostics: Sequence[Diagnostic],
    conflict: Conflict | None,
    closest: Closest | None = None,
) -> list[Sheet]:
    rows: list[list[Cell]] = [["Model", words.title(plant)], ["Status", f"No plan: {status}"]]
    rows += [[each.severity.capitalize(), f"{each.message}. {each.hint}"] for each in diagnostics]
    if conflict and not conflict.minimal:
        rows.append(["Warning", "The search ran out of time, so the conflict may not be minimal."])
    empty = _details(plant, Plan("feasible", None, {}, {}, {}, 0.0, (), (), (), ()))
    return [
        Sheet("Summary", ["Item", "Value"], rows),
        _conflict(conflict),
        *closest_sheets(closest),
        *(sheet._replace(wanted=False) for sheet in empty),
    ]


def _details(plant: Plant, plan: Plan) -> list[Sheet]:
    found = [*_plan(plant, plan), *_explanation(plan.explanation), *detail_sheets(plant, plan)]
    return found if plant.settings.periods else [_without(sheet, "Period") for sheet in found]


def _conflict(conflict: Conflict | None) -> Sheet:
    rows = [
        [each.message, each.span.place, each.repair.message if each.repair else None]
        for each in (conflict.statements if conflict else ())
    ]
    return Sheet("Conflict", ["Statement", "Where", "Repair"], rows, bool(rows))


def _without(sheet: Sheet, column: str) -> Sheet:
    kept = [index for index, name in enumerate(sheet.header) if name != column]
    return sheet._replace(
        header=[sheet.header[i] for i in kept], rows=[[row[i] for i in kept] for row in sheet.rows]
    )


def _number(value: float | None, in_percent: bool = False) -> float | None:
    if value is None or not math.isfinite(value):
        return None
    return Percent(value) if in_percent else value


def _end(value: float, is_known: bool) -> Cell:
    return _number(value) if is_known or math.isfinite(value) else "not known"


def _summary(plant: Plant, plan: Plan) -> Sheet:
    money, total = plant.settings.currency, sum(plan.costs.values())
    rows: list[list[Cell]] = [["Model", words.title(plant)], ["Status", words.standing(plan)]]
    rows += [["Settings", words.settings_text(plan.settings)]] if plan.settings else []
    rows += [[each.severity.capitalize(), each.message] for each in plan.diagnostics]
    rows += [["Note", remark] for remark in words.remarks(plant, plan)]
    for name, each in plan.objectives.items():
        rows.append(
            [
                f"Objective: {name}",
                each.value,
                words.objective_unit(plant, name),
                each.best,
                each.worst,
                _number(each.satisfaction, True),
            ]
        )
    rows += [
        [f"Cost: {words.COST_LABELS[part]}", value, money] for part, value in plan.costs.items() if value
    ]
    rows.append([words.cost_heading(plant, "Total cost"), total, money])
    rows += (
        [["Revenue", plan.revenue, money], ["Profit", plan.revenue - total, money]] if plan.revenue else []
    )
    if plan.explanation:
        goal = words.objective_label(plant, plan.explanation.objective)
        notes = [f"Binding shows the change in {goal} as a number rises, on each side of where it is now."]
        rows += [["Note", note] for note in (*notes, *plan.explanation.notes)]
    header = ["Item", "Value", "Unit", "Best", "Worst", "Satisfaction"][
        : 6 if len(plan.objectives) > 1 else 3
    ]
    return Sheet("Summary", header, [[*row, *[None] * len(header)][: len(header)] for row in rows])


def _plan(plant: Plant, plan: Plan) -> Iterator[Sheet]:
    unit, money = plant.settings.unit, plant.settings.currency

    def amounts(*labels: str) -> list[str]:
        return [in_brackets(label, unit) for label in labels]

    yield Sheet(
        "Purchases",
        [
            "Source",
            "Period",
            *amounts("Buy"),
            in_brackets("Price", money and unit and f"{money}/{unit}"),
            in_brackets("Spend", money),
            *amounts("Supply"),
        ],
        [
            [each.name, each.period, each.bought, each.spend / each.bought, each.spend, each.supply]
            for each in plan.sources
            if each.bought
        ],
    )
    yield Sheet(
        "Recipes",
        ["Product", "Period", "Source", *amounts("Use"), "Share", *amounts("Finished")],
        [
            [batch.name, batch.period, part.source, part.used, Percent(part.share), part.share * batch.amount]
            for batch in (*plan.products, *plan.mixes)
            for part in batch.recipe
        ],
    )
    ends = quality_limits(plan.limits)
    rows: list[list[Cell]] = []
    for batch in (*plan.products, *plan.mixes):
        for quality, value in batch.quality.items():
            numbers = [
                value,
                batch.targets.get(quality),
                *ends.get((batch.name, batch.period, quality), (None, None)),
            ]
            rows.append(
                [
                    batch.name,
                    batch.period,
                    in_brackets(quality, plant.quality_units[quality].name)
                    if quality in plant.quality_units
                    else quality,
                    *(
                        _number(
                            each, quality in plant.percent_qualities and quality not in plant.quality_units
                        )
                        for each in numbers
                    ),
                ]
            )
    yield Sheet("Quality", ["Product", "Period", "Quality", "Achieved", "Target", "Minimum", "Maximum"], rows)
    yield Sheet(
        "Process load",
        [
            "Process",
            "Period",
            *amounts("Regular", "Capacity", "Overtime", "Overtime allowed", "Loss"),
            in_brackets("Cost", money),
        ],
        [
            [
                each.name,
                each.period,
                each.regular,
                each.capacity,
                each.overtime,
                each.overtime_capacity,
                each.loss,
                each.cost,
            ]
            for each in plan.processes
        ],
    )
    yield Sheet(
        "Stock",
        ["Source", "Period", *amounts("Bought", "Used", "Closing stock")],
        [
            [each.name, each.period, each.bought, each.used, each.stock]
            for each in plan.sources
            if plant.sources[each.name].storage
        ],
    )
    rows = [
        [
            each.label or each.subject,
            each.product,
            each.period,
            SENSES[each.sense],
            _number(each.bound, each.percent),
            _number(each.value, each.percent),
            words.yes_if(each.binding),
            each.unit,
        ]
        for each in plan.limits
    ]
    yield Sheet(
        "Limits",
        ["Limit", "Product", "Period", "Must be", "Number", "In plan", "Binds", "Unit"],
        rows,
        bool(rows),
    )


def _explanation(explanation: Explanation | None) -> Iterator[Sheet]:
    rows: list[list[Cell]] = []
    for each in explanation.marginals if explanation else ():
        row: list[Cell] = [each.subject, each.period, _number(each.value, each.step != 1)]
        for slope, known in ((each.up, each.up_known), (each.down, each.down_known)):
            row += (
                [slope.change, _number(slope.until, each.step != 1)]
                if slope
                else [words.no_slope(known), None]
            )
        flags = {
            "per percentage point": each.step != 1,
            "one-sided": each.one_sided,
            "within 1%": each.curved,
            f"in {each.unit}": each.unit is not None,
            f"only with {words.assumed(each.assumes)}": bool(each.assumes),
        }
        rows.append([*row, ", ".join(text for text, applies in flags.items() if applies)])
    header = [
        "Binding",
        "Period",
        "Now",
        "One more, above",
        "Holds up to",
        "One more, below",
        "Holds down to",
        "Note",
    ]
    yield Sheet("Binding", header, rows, bool(explanation))
    rows = []
    for price in explanation.prices if explanation else ():
        ends = (
            [_end(price.low, price.low_known), _end(price.high, price.high_known), None]
            if price.used
            else [None, None, price.low if math.isfinite(price.low) else words.entry_price(price)]
        )
        rows.append(
            [
                price.source,
                price.product,
                price.period,
                price.price,
                "yes" if price.used else "no",
                *ends,
                words.assumed(price.assumes),
            ]
        )
    spreads: list[list[Cell]] = (
        [[each.source, each.quality, each.cost] for each in explanation.spreads] if explanation else []
    )
    yield Sheet("Cost of spread", ["Source", "Quality", "Cost"], spreads, bool(spreads))
    header = [
        "Source",
        "For product",
        "Period",
        "Price",
        "Bought",
        "Plan stands from",
        "Plan stands to",
        "Enters below",
        "Only with",
    ]
    yield Sheet("Price ranges", header, rows, bool(rows))
