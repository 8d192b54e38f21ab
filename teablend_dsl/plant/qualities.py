"""Qualities that are computed from others, or that do not blend in a straight line."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.stated import Stated

OPERATORS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "min": min,
    "max": max,
    "abs": abs,
}


@frozen
class Blending:
    """The blend's index is the average of its sources' indices. A power of 0 stands for the logarithm."""

    power: float

    def index(self, value: float) -> float:
        """It rises with the value, for a negative power too."""
        return math.copysign(value**self.power, self.power) if self.power else math.log(value)

    def natural(self, index: float) -> float:
        if not self.power:
            return math.exp(min(index, 700.0))
        size = index if self.power > 0 else -index
        return math.pow(size, 1 / self.power) if size > 0 else 0.0 if self.power > 0 else math.inf

    def slope(self, value: float) -> float:
        return abs(self.power) * math.pow(value, self.power - 1) if self.power else 1 / value


# A quality's name, a number, or an operator with its count of operands.
Step: TypeAlias = str | Stated | tuple[str, int]


class Computation(NamedTuple):
    """A formula as steps for a stack."""

    steps: tuple[Step, ...]
    span: Span

    @property
    def qualities(self) -> list[str]:
        return [step for step in self.steps if isinstance(step, str)]

    def value(self, score_of: Callable[[str], float | None], period: int) -> float | None:
        """None if a score is missing, and not a number where the arithmetic has no result."""
        stack: list[float] = []
        for step in self.steps:
            if isinstance(step, Stated):
                stack.append(step.values[period])
            elif isinstance(step, str):
                if (score := score_of(step)) is None:
                    return None
                stack.append(score)
            else:
                try:
                    stack[-step[1] :] = [OPERATORS[step[0]](*stack[-step[1] :])]
                except (ArithmeticError, ValueError):
                    return math.nan
        return stack[0]


def computed_score(
    quality: str,
    formulas: Mapping[str, Computation],
    stated: Callable[[str], float | None],
    period: int,
) -> float | None:
    """A score as `stated`, or else by its formula. Formulas may share inputs, so each is worked out once."""
    known: dict[str, float | None] = {}

    def score(name: str) -> float | None:
        if name not in known:
            own = stated(name)
            known[name] = formulas[name].value(score, period) if own is None and name in formulas else own
        return known[name]

    return score(quality)


def as_weighed(quality: str) -> str:
    """The name under which a quality with a basis is also known for each unit of the blend itself."""
    return f"{quality} as weighed"
