"""The mean of each `let` and field that the scenarios set, as one more set of changes."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.futures.changes import Changes, Variant
from teablend_dsl.checker.inputs.field_overrides import FieldPath, cover_of
from teablend_dsl.checker.values.quantities import Quantity
from teablend_dsl.diagnostics import Span
from teablend_dsl.plant.units import Dimension
from teablend_dsl.syntax import nodes

# A number or a range, worked out: its two ends, of which a range may lack one. A number is both.
_Ends: TypeAlias = tuple[Quantity | None, Quantity | None]


class NoMeanError(Exception):
    """Its text says which has none."""


class Means:
    def __init__(self, all_changes: Iterable[nodes.Change], changes: Changes, context: Context) -> None:
        self._changes, self._context = changes, context
        self._set = {(changes.meant(each), cover_of(each.field)): each for each in all_changes}
        self._seen: dict[Hashable, list[tuple[float, nodes.Expr | None, _Ends]]] = {
            key: [] for key in self._set
        }

    def note(self, chance: float, variant: Variant) -> None:
        """The context's `let`s must be the variant's."""
        for (meant, cover), change in self._set.items() if chance else ():
            if isinstance(meant, str):
                value: nodes.Expr | None = variant.lets[meant]
            else:
                value = self._changes.value_in(variant.blocks, meant, change.field)
            self._seen[meant, cover].append((chance, value, self._ends(value, meant)))

    def _ends(self, value: nodes.Expr | None, meant: str | FieldPath) -> _Ends:
        with self._context.findings.unheard():
            if isinstance(value, nodes.Between):
                low, high = (each and self._context.numbers.evaluate(each) for each in value[:2])
                return low or Quantity((0.0,)), high
            found = value and self._context.numbers.evaluate(value)
            is_most = not isinstance(meant, str) and meant.key == "supply"
            return found and (Quantity((0.0,)) if is_most else found), found
        return None, None

    def changes(self) -> list[nodes.Change]:
        found = []
        for key, change in self._set.items():
            chances, values, ends = zip(*self._seen[key], strict=True)
            if not (
                mean := _mean_as_written(chances, values) or _mean(chances, values, ends, change.field.span)
            ):
                raise NoMeanError(f"{change.target.text} has no mean over the scenarios")
            found.append(change._replace(field=change.field._replace(values=(mean,), suffixes=())))
        return found


def _mean_as_written(chances: Sequence[float], values: Sequence[nodes.Expr | None]) -> nodes.Expr | None:
    """Of plain numbers in one unit."""
    numbers = [each for each in values if isinstance(each, nodes.Number)]
    if len(numbers) < len(values) or len({(each.percent, each.unit) for each in numbers}) > 1:
        return None
    return numbers[0]._replace(
        value=math.fsum(p * each.value for p, each in zip(chances, numbers, strict=True))
    )


def _mean(
    chances: Sequence[float], values: Sequence[nodes.Expr | None], ends: Sequence[_Ends], span: Span
) -> nodes.Expr | None:
    lows, highs = zip(*ends, strict=True)
    low, high = (_mean_of_end(chances, each, span) for each in (lows, highs))
    if not any(isinstance(each, nodes.Between) for each in values):
        return high
    return nodes.Between(low, high, span) if low and (high or not any(highs)) else None


def _mean_of_end(chances: Sequence[float], ends: Sequence[Quantity | None], span: Span) -> nodes.Expr | None:
    known = [each for each in ends if each]
    kinds = {each.dimension for each in known if any(each.values)}
    if len(known) < len(ends) or not (kinds <= {None} or kinds == {Dimension.PART}):
        return None
    length = max(len(each.values) for each in known)
    means = (
        math.fsum(p * each.values[at % len(each.values)] for p, each in zip(chances, known, strict=True))
        for at in range(length)
    )
    numbers = tuple(nodes.Number(each, Dimension.PART in kinds, span) for each in means)
    return nodes.Listed(numbers, span) if any(each.listed for each in known) else numbers[0]
