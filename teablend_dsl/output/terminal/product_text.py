"""Each product and mix on the terminal. With periods, its table has a column for each."""

from collections.abc import Callable, Sequence
from functools import partial

from teablend_dsl.diagnostics.phrases import figure, percent, with_unit
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.output.views.batch_tables import (
    TextTable,
    analysis_table,
    cell,
    drawn,
    limits_by_batch,
    optional,
    recipe_table,
    shares_of,
)
from teablend_dsl.output.views.words import in_brackets
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import LimitValue, Plan, Production


def show_blends(screen: Screen, plant: Plant, plan: Plan) -> None:
    limits, batches = limits_by_batch(plan), (*plan.mixes, *plan.products)
    if plant.settings.periods:
        for name in dict.fromkeys(batch.name for batch in batches):
            _over_periods(screen, plant, [batch for batch in batches if batch.name == name])
    else:
        for batch in batches:
            _batch(screen, plant, batch, limits[batch.name, batch.period])


def _verb(plant: Plant, name: str) -> str:
    return "Mix" if name in plant.mixes else "Make"


def _batch(screen: Screen, plant: Plant, batch: Production, limits: Sequence[LimitValue]) -> None:
    unit = plant.settings.unit
    amount = with_unit(figure(batch.amount), unit) if batch.amount else "none"
    batches = (
        f" in {figure(batch.batches)} {'batch' if batch.batches == 1 else 'batches'}" if batch.batches else ""
    )
    screen.heading(f"{_verb(plant, batch.name)} {batch.name}: {amount}{batches}")
    if batch.unit_cost is not None:
        screen.line(f"It costs {words.unit_price(plant, batch.unit_cost)}.", indent=2)
    if plant.blends[batch.name].storage:
        screen.line(
            f"{with_unit(figure(batch.sold), unit)} is sold, and {figure(batch.stock)} stays in stock.",
            indent=2,
        )
    if batch.recipe:
        screen.table(*recipe_table(plant, batch))
    if batch.quality:
        screen.line()
        screen.table(*analysis_table(plant, batch, limits))
    if own := [each for each in limits if not words.is_on_quality(plant, each)]:
        screen.line()
        screen.table(*limits_table(own, lambda each: each.label or each.subject))
    if batch.current:
        screen.line()
        screen.line(" ".join(words.against_current(plant, batch.current)), indent=2)


def limits_table(limits: Sequence[LimitValue], name: Callable[[LimitValue], str]) -> TextTable:
    rows = [
        [
            name(each),
            f"{each.sense} {words.limit_number(each, each.bound)}",
            "-" if each.value is None else words.limit_number(each, each.value),
            words.yes_if(each.binding),
            optional(each.probability, percent),
        ]
        for each in limits
    ]
    return TextTable(["limit", "allowed", "in plan", "binds", "holds in"], rows).without_empty()


def _over_periods(screen: Screen, plant: Plant, batches: Sequence[Production]) -> None:
    blend, money = plant.blends[batches[0].name], plant.settings.currency
    screen.heading(in_brackets(f"{_verb(plant, blend.name)} {blend.name}", plant.settings.unit))
    recipes = [{part.source: drawn(plant, batch, part) for part in batch.recipe} for batch in batches]
    sources = [source for source in blend.ingredients if any(source in recipe for recipe in recipes)]
    rows = [["made", *(cell(batch.amount) for batch in batches)]]
    if blend.storage:
        rows.append(["sold", *(cell(batch.sold) for batch in batches)])
        rows.append(["closing stock", *(cell(batch.stock) for batch in batches)])
    if blend.batch:
        rows.append(["batches", *(cell(batch.batches) for batch in batches)])
    rows.append([in_brackets("unit cost", money), *(cell(batch.unit_cost) for batch in batches)])
    for source in sources:
        rows.append([f"use {source}", *(recipe.get(source, "-") for recipe in recipes)])
        ages = [next((part.ages for part in batch.recipe if part.source == source), {}) for batch in batches]
        for age in sorted({age for each in ages for age in each} - {"0"}, key=int):
            rows.append([f"  of age {age}", *(cell(each.get(age)) for each in ages)])
    shown = [shares_of(batch.recipe) for batch in batches]
    rows += [[f"share {source}", *(each.get(source, "-") for each in shown)] for source in sources]
    for quality in plant.qualities:
        show = partial(words.quality_figure, plant, quality)
        for label, found in (
            (quality, [each.quality for each in batches]),
            ("  target", [each.targets for each in batches]),
        ):
            if any(quality in values for values in found):
                rows.append([label, *(optional(values.get(quality), show) or "-" for values in found)])
    screen.table(["", *plant.settings.periods], rows)
    for batch in batches:
        if batch.current:
            screen.line(
                f"{batch.period}: {' '.join(words.against_current(plant, batch.current))}",
                indent=2,
                hanging=2,
            )
