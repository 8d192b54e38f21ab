"""The unit of each quality, and numbers converted to it.

A quality has the unit of its `quality` line, or else of the header above its bare cells. One with neither is
a plain number, for which 12% is 0.12.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from teablend_dsl.checker.values.numbers import KNOWN_UNITS, Numbers
from teablend_dsl.checker.values.quantities import Quantity, is_bare
from teablend_dsl.checker.values.scales import Hold, Scale
from teablend_dsl.diagnostics import Code, Findings, Mistake, Span
from teablend_dsl.diagnostics.phrases import exact, quoted
from teablend_dsl.plant.units import FRACTION, PERCENT, Dimension, Unit, rescaled, unit_named
from teablend_dsl.syntax import nodes

Resolve = Callable[[nodes.Name], str]


class QualityUnits:
    def __init__(self, numbers: Numbers, findings: Findings) -> None:
        self._numbers, self._findings = numbers, findings
        self.units: dict[str, Unit] = {}
        self._fractions: dict[str, list[float]] = {}
        """The scores of each quality that has no unit, and is written in per cent."""
        self._presumed: dict[str, Unit] = {}
        """What a computed quality would be in, were a number for it ever written with a unit."""
        self.computed_fractions: set[str] = set()
        self._items: Sequence[nodes.Item] = ()
        self._resolve: Resolve = lambda name: name.text

    def declare(self, quality: str, written: nodes.Name) -> None:
        unit = unit_named(written.text) or unit_named(f"{written.text}/kg")
        if not unit or unit.is_amount or written.text in ("mg", "g"):
            raise Mistake(
                Code.UNITS_DISAGREE, written.span, f"`{written.text}` is not a unit of a quality", KNOWN_UNITS
            )
        self.units[quality] = unit
        own = self._numbers.amounts.own
        if unit.dimension is Dimension.CONCENTRATION and own and own.dimension is Dimension.MASS:
            message = f"`{quality}` is for each litre, and is averaged here by weight, in {own.name}"
            hint = "That is right only if all sources are equally dense. Count in litres: `model { unit l }`."
            self._findings.warn(Code.UNITS_DISAGREE, written.span, message, hint)

    def infer(self, items: Sequence[nodes.Item], resolve: Resolve) -> None:
        """`items` are the fields of all blocks and rows."""
        self._items, self._resolve = items, resolve
        written: dict[str, list[nodes.Number]] = {}
        for score in _scores_in(items):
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

    def scale(self, quality: str) -> Scale:
        if unit := self.units.get(quality):
            return Scale(unit, Hold.OWN, qualities=(quality,))
        if unit := self._presumed.get(quality):
            return Scale(unit, Hold.UNNAMED, qualities=(quality,))
        return Scale(FRACTION if quality in self._fractions else None, qualities=(quality,))

    def inherit(self, quality: str, scale: Scale) -> None:
        """A computed quality with no unit of its own takes that of its formula."""
        if scale.unit == FRACTION:
            self._fractions.setdefault(quality, [])
            if scale.hold is Hold.TRUE_VALUE:
                self.computed_fractions.add(quality)
        elif scale.unit:
            (self.units if scale.hold is Hold.OWN else self._presumed)[quality] = scale.unit
        elif above := next(filter(None, map(self.above_one.get, scale.qualities)), None):
            self.above_one.setdefault(quality, above)

    @cached_property
    def above_one(self) -> dict[str, Span]:
        """For each quality, a bare score that is too large to be a fraction."""
        found: dict[str, Span] = {}
        for score in _scores_in(self._items):
            for leaf in nodes.leaves(score.value):
                if isinstance(leaf, nodes.Number) and leaf.value > 1 and not leaf.percent:
                    found.setdefault(self._resolve(score.quality), leaf.span)
        return found

    def check_are_fractions(self, scale: Scale, span: Span) -> None:
        """A true value meets these qualities. That fits one with no unit only if its scores are fractions."""
        for quality in scale.qualities if not scale.has_factor else ():
            if self.scale(quality).unit is None and (score := self.above_one.get(quality)):
                message = f"`{quality}` has no unit, so its scores above 1 are taken as more than 100% here"
                hint = f"If they are per cent, write `quality {quoted(quality)} in %`."
                self._findings.warn(Code.MIXED_PERCENT, span, message, hint, score)

    def evaluate(self, quality: str, expr: nodes.Expr) -> Quantity:
        """A number about a quality, in that quality's unit."""
        if quality in self._presumed and not is_bare(self._numbers.evaluate(expr)):
            self.units[quality] = self._presumed.pop(quality)
        unit = self.units.get(quality)
        if isinstance(expr, nodes.Number | nodes.Listed):
            leaves = expr.items if isinstance(expr, nodes.Listed) else (expr,)
            bare: dict[nodes.Expr, nodes.Expr] = {
                leaf: leaf._replace(unit="")
                for leaf in leaves
                if isinstance(leaf, nodes.Number) and self._stands(quality, leaf)
            }
            expr = nodes.with_leaves(expr, bare) if bare else expr
        found = self._numbers.evaluate(expr, unit.size if unit else 1.0)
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
            quality not in self._fractions or self._numbers.evaluate(expr).dimension is not Dimension.PART
        ):
            message = f"this is in {written[0]}, and nothing says which unit the scores of `{quality}` are in"
            raise Mistake(
                Code.UNITS_DISAGREE,
                expr.span,
                message,
                f"Say so: `quality {quoted(quality)} in {written[0]}`.",
            )

    def converted(self, found: Quantity, unit: Unit, span: Span) -> Quantity:
        if found.dimension is None or is_bare(found):
            return Quantity(found.values, found.listed)
        if found.dimension is not unit.dimension:
            message = f"this is {found.dimension.value}, and the quality is in {unit.name or 'fractions'}"
            raise Mistake(Code.UNITS_DISAGREE, span, message, f"Write it in {unit.name or '%'}.")
        values = tuple(rescaled(value, 1 / unit.size) for value in found.values)
        if found.per_cent_of and unit != FRACTION and not span.in_table:
            message = (
                f"this was read as {exact(values[0])} {unit.name}, though the per cent may be a mere factor"
            )
            self._findings.warn(
                Code.MIXED_PERCENT, span, message, "Write a factor without `%`, or give both a unit."
            )
        return Quantity(values, found.listed, unit == FRACTION and found.percent)


def _scores_in(items: Sequence[nodes.Item]) -> Iterator[nodes.Score]:
    for item in items:
        if isinstance(item, nodes.Scores) and item.key.text == "scores":
            yield from item.scores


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
