"""Checks the recipe that a product has today."""

from collections.abc import Mapping
from dataclasses import replace

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.blocks.pairs import read_pairs
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.plant.blends import Blend, Current
from teablend_dsl.plant.past import PLAN_SHEET
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Series, Stated
from teablend_dsl.syntax import nodes

# Shares may miss 100% by this much, as rounded ones do.
_ROUNDING = 0.005


def with_current(product: Blend, block: nodes.Block, plant: Plant, context: Context) -> Blend:
    items = [item for item in block.items if isinstance(item, nodes.Scores) and item.key.text == "current"]
    if not items and (cost := product.change_cost) and any(cost.values):
        message = f"`{product.name}` has no current recipe, so its `change_cost` is never paid"
        hint = "Add `current { … }`, or read the recipes with `recipes from`."
        context.findings.warn(Code.NO_EFFECT, cost.span, message, hint)
    if not items or product.is_mix or product.name in context.invalid:
        return product
    gone: list[nodes.Name] = []

    def resolve(name: nodes.Name) -> str:
        if name.span.in_table and not context.materials.find(name):
            gone.append(name)
            return name.text
        return context.materials.resolve(name, "source", "stream", "mix")

    span, errors = items[0].key.span, context.findings.errors
    parts = read_pairs(Fields(context, "product", f"product `{product.name}`", ()), items, resolve)
    if context.findings.errors == errors:
        with context.findings:
            shares = _shares(parts, product, plant, span)
            for lost in (each for each in gone if each.text in shares):
                message = f"`{lost.text}` is in a current recipe, and not in the model"
                hint = "It counts as swapped out, and the current cost is not known."
                if lost.span.origin.sheet == PLAN_SHEET:  # lots run out every week
                    context.findings.note(Code.UNMATCHED, lost.span, message, hint)
                else:
                    context.findings.warn(Code.UNMATCHED, lost.span, message, f"{hint} Check the spelling.")
            barred = [name for name in shares if name in plant.materials and name not in product.ingredients]
            for name in barred:
                message = f"`{name}` is in the current recipe of `{product.name}`, and cannot go into it"
                hint = "It counts as swapped out, and that recipe's limits are not checked. Check `only`."
                context.findings.warn(Code.UNMATCHED, parts[name].span, message, hint)
            return replace(
                product, current=Current(shares, frozenset(shares).difference(product.ingredients), span)
            )
    context.invalid.add(product.name)
    return product


def _shares(parts: Mapping[str, Stated], product: Blend, plant: Plant, span: Span) -> dict[str, Series]:
    parts = {name: part for name, part in parts.items() if any(part.values)}
    in_percent = {part.percent for part in parts.values()}
    if len(in_percent) != 1:
        hint = "Write every ingredient in per cent, or every one as the amount drawn."
        raise Mistake(Code.WRONG_VALUE, span, "this recipe is empty, or mixes shares with amounts", hint)
    kept = {
        name: plant.kept(plant.materials[name], product)
        if name in plant.materials and plant.can_follow(plant.materials[name], product) and not part.percent
        else 1.0
        for name, part in parts.items()
    }
    wholes = [
        sum(part.values[period] * kept[name] for name, part in parts.items()) for period in plant.periods
    ]
    # Nothing was made in a period whose recipe is all 0.
    for whole in filter(None, wholes) if True in in_percent else ():
        if abs(whole - 1) > _ROUNDING + 1e-9:
            message = f"the current recipe of `{product.name}` adds up to {percent(whole, 4)}, not to 100%"
            raise Mistake(Code.OUT_OF_RANGE, span, message, "Add what is missing, or write amounts.")
    return {
        name: tuple(
            value * kept[name] / whole if whole else 0.0
            for value, whole in zip(part.values, wholes, strict=True)
        )
        for name, part in parts.items()
    }
