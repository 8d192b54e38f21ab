"""Takes what is already made off the supplies and the demands."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.language.schema import Size
from teablend_dsl.plant.blends import Blend, Done
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import ROUNDING, Range
from teablend_dsl.syntax import nodes


def with_history(plant: Plant, context: Context) -> Plant:
    if not context.made or context.findings.errors:
        return plant
    history = _History(plant, context)
    lines = [line for table in context.made for line in history.lines_of(table)]
    by_source, by_blend = defaultdict[str, list[Done]](list), defaultdict[str, list[Done]](list)
    for line in lines:
        by_source[line.source].append(line)
        by_blend[line.blend].append(line)
    sources = {name: history.source_left(each, by_source[name]) for name, each in plant.sources.items()}
    products = {name: history.product_left(each, by_blend[name]) for name, each in plant.products.items()}
    return replace(
        plant,
        materials={**plant.materials, **sources},
        blends={**plant.blends, **products},
        history=tuple(lines),
    )


class _History:
    def __init__(self, plant: Plant, context: Context) -> None:
        self._plant, self._context, self._findings = plant, context, context.findings

    def lines_of(self, table: nodes.Made) -> list[Done]:
        listed: dict[str, list[Done]] = {name: [] for name in table.recipes}
        for name, parts in table.recipes.items():
            for part in parts:
                with self._findings:
                    listed[name] += self._line(self._plant.blends[name], part)
        lines = [line for name in self._plant.products for line in listed.get(name, ())]
        # A mix counts as far as those products drew on it. Its users stand after it.
        for mix in reversed(self._plant.mixes.values()):
            if drawn := [line for line in lines if line.source == mix.name]:
                lines += self._inside(
                    mix, sum(line.used for line in drawn), listed.get(mix.name), drawn[0].span
                )
        return lines

    def _line(self, blend: Blend, part: nodes.Score) -> Iterator[Done]:
        amount = Fields(self._context, "product", blend.name, ()).checked(
            "used", part.value, size=Size.AMOUNT
        )
        if amount.percent:
            message = "this is a share, and `made from` needs the amounts that were used"
            raise Mistake(Code.WRONG_VALUE, amount.span, message, "Give the table a column `used`.")
        (name, *_), used = part, amount.values[0]
        if not used:
            return
        if self._context.materials.find(name):
            material = self._plant.materials[self._context.materials.resolve(name, "source", "stream", "mix")]
            if material.name in self._plant.streams:
                message = f"what was processed to give `{material.name}` does not come off any supply"
                self._findings.warn(Code.UNMATCHED, name.span, message, "Take it off the supplies yourself.")
            yield Done(blend.name, material.name, used, used * self._plant.kept(material, blend), amount.span)
            return
        message = f"`{name.text}` was used in `{blend.name}`, and is not in the model"
        if blend.route or blend.recipe:
            hint = "Its yield is needed. Check the spelling, or declare it with `supply 0`."
            raise Mistake(Code.UNMATCHED, name.span, message, hint)
        self._findings.warn(Code.UNMATCHED, name.span, message, "It comes off no supply. Check the spelling.")
        yield Done(blend.name, name.text, used, used, amount.span)

    def _inside(self, mix: Blend, drawn: float, listed: Sequence[Done] | None, span: Span) -> list[Done]:
        if listed:
            part = drawn / sum(line.finished for line in listed)
            return [line._replace(used=line.used * part, finished=line.finished * part) for line in listed]
        if not mix.recipe:
            message = f"the table does not say what went into `{mix.name}`, so that comes off no supply"
            self._findings.warn(Code.UNMATCHED, span, message, "Add the rows of the mix.")
            return []
        whole = sum(mix.recipe.values())
        return [
            Done(mix.name, name, drawn * each, drawn * each / whole, span)
            for name, each in mix.recipe.items()
        ]

    def source_left(self, source: Material, lines: Sequence[Done]) -> Material:
        if not lines or source.is_left_out:
            return source
        supply_for, storage = dict(source.supply_for), source.storage
        for name in supply_for.keys() & {line.blend for line in lines}:
            own = [line for line in lines if line.blend == name]
            supply_for[name] = self._supply_left(supply_for[name], own, f"`{source.name}` for `{name}`")
        if not source.supply:
            return replace(source, supply_for=supply_for)
        stock = storage.opening_stock if storage else 0.0
        # What the supply does not cover came out of the store.
        beyond = sum(line.used for line in lines) - source.supply.high[0]
        if storage and storage.opening and beyond > 0:
            storage = storage._replace(opening=storage.opening._replace(values=(max(0.0, stock - beyond),)))
        supply = self._supply_left(source.supply, lines, f"`{source.name}`", stock)
        return replace(source, supply=supply, supply_for=supply_for, storage=storage)

    def _supply_left(self, supply: Range, lines: Sequence[Done], of: str, stock: float = 0.0) -> Range:
        used, there = sum(line.used for line in lines), supply.most(0) + stock
        if used > there * (1 + ROUNDING):
            message = (
                f"{self._amount(used)} of {of} is used already, and there was only {self._amount(there)}"
            )
            hint = "None is left for this plan. The supply should include what was used."
            self._findings.warn(Code.FIELDS_DISAGREE, lines[0].span, message, hint, supply.span)
        return supply.less(used)

    def product_left(self, product: Blend, lines: Sequence[Done]) -> Blend:
        demand, within = product.demand, product.within
        if not lines or not demand:
            return product
        made = sum(line.finished for line in lines)
        under, over = (within.under[0], within.over[0]) if within else (0.0, 0.0)
        if made > (demand.high[0] + over) * (1 + ROUNDING):
            message = (
                f"{self._amount(made)} of `{product.name}` is made already, "
                f"and the demand is only {self._amount(demand.high[0])}"
            )
            hint = "No more is made. The demand should include what was made."
            self._findings.warn(Code.FIELDS_DISAGREE, lines[0].span, message, hint, demand.span)
        left = demand.less(made)
        if not within:
            return replace(product, demand=left)
        # The whole may still miss by as much. Inside that, what is left is whole batches, or nothing.
        amount, batch = left.low[0], product.batch.values[0] if product.batch else 0.0
        least, most = amount - under, demand.high[0] + over - made
        nearest = batch * round(amount / batch) if batch else 0.0
        amount = nearest if least <= nearest <= max(most, 0.0) else amount
        within = within._replace(under=(amount - max(least, 0.0),), over=(most - amount,), is_relative=False)
        return replace(
            product, demand=left._replace(low=(amount,), high=(amount,)), within=within if amount else None
        )

    def _amount(self, value: float) -> str:
        return with_unit(figure(value, 7), self._plant.settings.unit)
