"""The bell curve of each quality that varies, with its limits, as places on a small drawing."""

import math
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import SENSES, percent
from teablend_dsl.output.views import words
from teablend_dsl.results.plan import LimitValue, Plan

_WIDTH, _HEIGHT, _POINTS = 320, 70, 80


class SpreadCurve(NamedTuple):
    title: str
    outline: str
    marks: list[tuple[float, str]]
    """Where each limit lies, and what is said of it."""


def spread_curves(plan: Plan) -> list[SpreadCurve]:
    found: dict[tuple[str | None, str | None, str], list[LimitValue]] = {}
    for each in plan.limits:
        if each.sd and each.value is not None and each.probability is not None:
            found.setdefault((each.product, each.period, each.subject), []).append(each)
    return [_curve(limits) for limits in found.values()]


def _curve(limits: list[LimitValue]) -> SpreadCurve:
    first = limits[0]
    mean, sd = first.value or 0.0, first.sd or 1.0
    ends = [mean - 3.5 * sd, mean + 3.5 * sd, *(each.bound for each in limits)]
    low, span = min(ends) - 0.5 * sd, max(ends) - min(ends) + sd
    distances = [7 * step / _POINTS - 3.5 for step in range(_POINTS + 1)]
    outline = " ".join(
        f"{_WIDTH * (mean + z * sd - low) / span:.1f},{_HEIGHT * (1 - 0.95 * math.exp(-z * z / 2)):.1f}"
        for z in distances
    )
    marks = [
        (
            _WIDTH * (each.bound - low) / span,
            f"{SENSES[each.sense]} {words.limit_number(each, each.bound)} in "
            f"{percent(each.probability or 0.0)} of batches",
        )
        for each in limits
    ]
    when = f", {first.period}" if first.period else ""
    return SpreadCurve(
        f"{words.limit_name(first)}{when}: "
        f"{words.limit_number(first, mean)} ± {words.limit_number(first, sd)}",
        outline,
        marks,
    )
