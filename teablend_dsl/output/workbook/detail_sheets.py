"""The sheets that follow a plan's main ones. Each is left out where the model gives it nothing to say."""

from collections.abc import Iterable, Iterator, Sequence

from teablend_dsl.diagnostics.phrases import SENSES
from teablend_dsl.output.views import words
from teablend_dsl.output.views.words import in_brackets
from teablend_dsl.output.workbook.sheets import Cell, Percent, Sheet
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Closest, Plan


def _sheet(name: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Sheet:
    found = list(rows)
    return Sheet(name, header, found, bool(found))


def detail_sheets(plant: Plant, plan: Plan) -> Iterator[Sheet]:
    yield from _products(plant, plan)
    yield from _network(plant, plan)
    yield from _uncertainty(plan)


def _products(plant: Plant, plan: Plan) -> Iterator[Sheet]:
    unit, money, batches = plant.settings.unit, plant.settings.currency, (*plan.products, *plan.mixes)
    header = [
        "Product",
        "Period",
        *(in_brackets(each, unit) for each in ("Made", "Sold", "Closing stock")),
        "Batches",
    ]
    yield _sheet(
        "Products",
        [*header, *(in_brackets(each, money) for each in ("Cost", "Unit cost"))],
        (
            [
                each.name,
                each.period,
                each.amount,
                each.sold,
                each.stock,
                each.batches,
                each.cost,
                each.unit_cost,
            ]
            for each in batches
        ),
    )
    yield _sheet(
        "Contributions",
        ["Product", "Period", "Quality", "Source", "Gives", "Part of the total"],
        (
            [
                batch.name,
                batch.period,
                quality,
                part.source,
                part.gives[quality],
                Percent(part.gives[quality] / total) if total else None,
            ]
            for batch in batches
            for quality, total in batch.quality.items()
            for part in batch.recipe
            if part.gives.get(quality)
        ),
    )
    compared = [(batch, batch.current) for batch in plan.products if batch.current]
    yield _sheet(
        "Savings",
        [
            "Product",
            "Period",
            *(in_brackets(each, money) for each in ("Current cost", "New cost", "Saving")),
            "Change",
            "Current recipe breaks",
        ],
        (
            [
                batch.name,
                batch.period,
                old.cost,
                batch.cost,
                old.saving,
                Percent(old.change),
                "; ".join(map(words.breach, old.broken)),
            ]
            for batch, old in compared
        ),
    )
    rows: list[list[Cell]] = []
    for batch, old in compared:
        before, after = (
            {part.source: part.share for part in recipe} for recipe in (old.recipe, batch.recipe)
        )
        rows += [
            [batch.name, batch.period, name, Percent(before.get(name, 0.0)), Percent(after.get(name, 0.0))]
            for name in before | after
        ]
    yield _sheet("Old and new", ["Product", "Period", "Source", "Current", "New"], rows)


def _network(plant: Plant, plan: Plan) -> Iterator[Sheet]:
    unit, materials = plant.settings.unit, (*plan.sources, *plan.streams)
    yield _sheet(
        "Streams",
        ["Stream", "Period", *(in_brackets(each, unit) for each in ("Given", "Used", "Closing stock"))],
        ([each.name, each.period, each.given, each.used, each.stock] for each in plan.streams),
    )
    yield _sheet(
        "Surplus",
        ["Material", "Period", in_brackets("Surplus", unit)],
        ([each.name, each.period, each.surplus] for each in materials if each.surplus),
    )
    rows: list[list[Cell]] = []
    for load in plan.processes:
        # On a route, what passes is named by the product that it is for.
        for name in dict.fromkeys([*load.inputs, *load.outputs]):
            if load.inputs.get(name) or load.outputs.get(name):
                rows.append([load.name, load.period, name, load.inputs.get(name), load.outputs.get(name)])
    yield _sheet(
        "Process flows",
        ["Process", "Period", "Material or product", in_brackets("In", unit), in_brackets("Out", unit)],
        rows,
    )
    yield _sheet(
        "Stock by age",
        ["Material", "Period", "Age", in_brackets("Closing stock", unit)],
        (
            [each.name, each.period, age, amount]
            for each in materials
            for age, amount in enumerate(each.stock_by_age)
            if amount
        ),
    )
    yield _sheet(
        "Use by age",
        ["Product", "Period", "Material", "Age", in_brackets("Drawn", unit)],
        (
            [batch.name, batch.period, part.source, int(age), amount]
            for batch in (*plan.products, *plan.mixes)
            for part in batch.recipe
            for age, amount in part.ages.items()
        ),
    )


def _uncertainty(plan: Plan) -> Iterator[Sheet]:
    yield _sheet(
        "Tolerances",
        ["Of", "Period", "Allowed", "Used", "Part"],
        (
            [
                each.subject,
                each.period,
                *(Percent(value) if each.percent else value for value in (each.tolerance, each.used)),
                Percent(each.part),
            ]
            for each in plan.tolerances
        ),
    )
    yield _sheet(
        "Chances",
        ["Limit", "Period", "Must be", "Number", "Mean", "Sd", "Holds in", "Asked"],
        (
            [
                words.limit_name(each),
                each.period,
                SENSES[each.sense],
                each.bound,
                each.value,
                each.sd,
                Percent(each.probability),
                each.confidence and Percent(each.confidence),
            ]
            for each in plan.limits
            if each.probability is not None
        ),
    )


def closest_sheets(closest: Closest | None) -> Iterator[Sheet]:
    """They have names of their own, so that they cannot pass for a plan."""
    yield _sheet(
        "Misses",
        ["Limit", "Period", "Must be", "Number", "In closest plan", "Missed by"],
        (
            [
                words.limit_name(each.limit),
                each.limit.period,
                SENSES[each.limit.sense],
                each.limit.bound,
                each.limit.value,
                Percent(each.relative),
            ]
            for each in (closest.misses if closest else ())
        ),
    )
    yield _sheet(
        "Closest recipes",
        ["Product", "Period", "Source", "Drawn", "Part"],
        (
            [batch.name, batch.period, part.source, part.used, Percent(part.share)]
            for batch in ((*closest.plan.products, *closest.plan.mixes) if closest else ())
            for part in batch.recipe
        ),
    )
