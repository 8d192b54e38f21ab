"""The unit of each quality, and numbers converted to it.

A quality has the unit of its `quality` line, or else of the header above its bare cells. One with neither is
a plain number, for which 12% is 0.12.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from teablend_dsl.checker.numbers import KNOWN_UNITS, Numbers, Quantity
from teablend_dsl.diagnostics import Code, Findings, Mistake, Span
from teablend_dsl.diagnostics.phrases import exact, quoted
from teablend_dsl.plant.units import PERCENT, Dimension, Unit, rescaled, unit_named
from teablend_dsl.syntax import nodes

Resolve = Callable[[nodes.Name], str]


class QualityUnits:
    def __init__(self, numbers: Numbers, findings: Findings) -> None:
        self._numbers, self._findings = numbers, findings
        self.units: dict[str, Unit] = {}
        self._fractions: dict[str, list[float]] = {}
        """The scores of each quality that has no unit, and is written in per cent."""

    def declare(self, quality: str, written: nodes.Name) -> None:
        unit = unit_named(written.text) or unit_named(f"{written.text}/kg")
        if not unit or unit.is_amount or written.text in ("mg", "g"):
            raise Mistake(
                Code.UNITS_DISAGREE, written.span, f"`{written.text}` is not a unit of a quality", KNOWN_UNITS
            )
        self.units[quality] = unit

    def infer(self, items: Sequence[nodes.Item], resolve: Resolve) -> None:
        """`items` are the fields of all blocks and rows."""
        written: dict[str, list[nodes.Number]] = {}
        for item in items:
            for score in item.scores if isinstance(item, nodes.Scores) and item.key.text == "scores" else ():
                for leaf in score.value.items if isinstance(score.value, nodes.Listed) else (score.value,):
                    if isinstance(leaf, nodes.Number) and (leaf.unit or leaf.percent):
                        written.setdefault(resolve(score.quality), []).append(leaf)
        headed = [number for numbers in written.values() for number in numbers if number.implied]
        surely_in_percent = {
            number.span.origin for number in headed if number.unit == "%" and number.value > 1
        }
        for quality, numbers in written.items():
            first = next((number for number in numbers if number.unit), None)
            unit = unit_named(first.unit) if first else None
            if quality in self.units or not (first and unit) or unit.is_amount:
                self._fractions[quality] = [number.value for number in numbers]
            elif unit != PERCENT or self._is_in_percent(
                quality, numbers, items, resolve, first.span.origin in surely_in_percent
            ):
                self.units[quality] = unit

    def _is_in_percent(
        self,
        quality: str,
        numbers: list[nodes.Number],
        items: Sequence[nodes.Item],
        resolve: Resolve,
        is_likely: bool,
    ) -> bool:
        """Under `Protein (%)`, cells of 0.12 and 0.45 might as well be fractions."""
        cells = [number for number in numbers if number.implied]
        values = [cell.value for cell in cells]
        if max(values, default=2) > 1:
            return True
        compared = list(_compared_with(quality, items, resolve))
        marked = [each.value for each in (*numbers, *compared) if each.percent]
        if not any(marked) or not any(values):
            return is_likely or any(each.unit for each in compared)
        as_percent, as_fraction = (
            sum(_distance(factor * each, values) for each in marked) for factor in (100, 1)
        )
        is_percent = as_percent < as_fraction or (is_likely and as_percent == as_fraction)
        if not (is_percent and is_likely):
            largest = max(cells, key=lambda cell: cell.value)
            message = (
                f"the cells of `{quality}` may be per cent or fractions, "
                f"and {exact(largest.value)} was read as "
            )
            message += f"{exact(largest.value * (1 if is_percent else 100))}%"
            hint = f"Which is meant? For per cent, write `quality {quoted(quality)} in %`. "
            hint += f'For fractions, add `{{ {quoted(quality)} = "HEADER" * 1 }}` after the table\'s line.'
            self._findings.warn(Code.MIXED_PERCENT, largest.span, message, hint)
        return is_percent

    def evaluate(self, quality: str, expr: nodes.Expr) -> Quantity:
        """A number about a quality, in that quality's unit."""
        unit = self.units.get(quality)
        if isinstance(expr, nodes.Number | nodes.Listed):
            leaves = expr.items if isinstance(expr, nodes.Listed) else (expr,)
            bare: dict[nodes.Expr, nodes.Expr] = {
                leaf: leaf._replace(unit="")
                for leaf in leaves
                if isinstance(leaf, nodes.Number) and self._stands(quality, leaf)
            }
            expr = nodes.with_leaves(expr, bare) if bare else expr
        found = self._numbers.evaluate(expr)
        if found.amounts:
            raise Mistake(
                Code.UNITS_DISAGREE,
                expr.span,
                f"`{quality}` is a quality, and this is an amount",
                KNOWN_UNITS,
            )
        if not found.dimension:
            return found._replace(percent=False) if unit else found
        if unit is None:
            self._check_needs_no_unit(quality, expr)
            return found
        if isinstance(expr, nodes.Number) and (old := unit_named(expr.unit)):
            self._numbers.amounts.note_conversion(expr.span, old, unit)
        return self.converted(found, unit, expr.span)

    def _stands(self, quality: str, number: nodes.Number) -> bool:
        """Whether a number needs no converting, for all that it has a unit."""
        if unit := self.units.get(quality):
            return number.unit == unit.name
        if not number.implied or not (scores := self._fractions.get(quality)):
            return number.implied
        return (
            number.unit == "%"
            and number.value <= 1
            and _distance(number.value, scores) <= _distance(number.value / 100, scores)
        )

    def _check_needs_no_unit(self, quality: str, expr: nodes.Expr) -> None:
        written = [leaf.unit for leaf in nodes.leaves(expr) if isinstance(leaf, nodes.Number) and leaf.unit]
        if written and (
            quality not in self._fractions or self._numbers.evaluate(expr).dimension is Dimension.ENERGY
        ):
            message = f"this is in {written[0]}, and nothing says which unit the scores of `{quality}` are in"
            raise Mistake(
                Code.UNITS_DISAGREE,
                expr.span,
                message,
                f"Say so: `quality {quoted(quality)} in {written[0]}`.",
            )

    def converted(self, found: Quantity, unit: Unit, span: Span) -> Quantity:
        if found.dimension is None or (found.is_scaled and found.percent and max(found.values) > 1):
            return Quantity(found.values, found.listed)  # as in `17 * 90%`
        if found.dimension is not unit.dimension:
            message = f"this is {found.dimension.value}, and the quality is in {unit.name}"
            raise Mistake(Code.UNITS_DISAGREE, span, message, f"Write it in {unit.name}.")
        pairs = zip(found.values, found.marked, strict=True)
        values = tuple(value - marked + rescaled(marked, 1 / unit.size) for value, marked in pairs)
        if found.is_scaled and not span.in_table:
            message = (
                f"this was read as {exact(values[0])} {unit.name}, though the per cent may be a mere factor"
            )
            self._findings.warn(
                Code.MIXED_PERCENT, span, message, "Write a factor without `%`, or give both a unit."
            )
        return Quantity(values, found.listed)


def _compared_with(quality: str, items: Sequence[nodes.Item], resolve: Resolve) -> Iterator[nodes.Number]:
    for item in items:
        exprs: Sequence[nodes.Expr] = ()
        if isinstance(item, nodes.Limit | nodes.Target):
            exprs = item.terms if isinstance(item, nodes.Limit) else (item.quality, item.value)
        if any(isinstance(expr, nodes.Name) and resolve(expr) == quality for expr in exprs):
            yield from (
                leaf for expr in exprs for leaf in nodes.leaves(expr) if isinstance(leaf, nodes.Number)
            )


def _distance(value: float, scores: Sequence[float]) -> float:
    """By how many powers of ten a value lies outside the scores."""
    sizes = [abs(score) for score in scores if score]
    if not (value and sizes):
        return 0.0
    return max(0.0, math.log10(abs(value) / max(sizes)), math.log10(min(sizes) / abs(value)))
