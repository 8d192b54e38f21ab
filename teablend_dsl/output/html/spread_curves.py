"""The bell curve of each quality that varies, with its limits, as places on a small drawing."""

import math
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.output.views import words
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.limits import LIMITS
from teablend_dsl.results.tables.table import Row, grouped

_WIDTH, _HEIGHT, _POINTS = 320, 70, 80


class SpreadCurve(NamedTuple):
    title: str
    outline: str
    marks: list[tuple[float, str]]
    """Where each limit lies, and what is said of it."""


def spread_curves(plan: Plan) -> list[SpreadCurve]:
    varying = [
        row for row in LIMITS.rows(plan) if row["sd"] and None not in (row["value"], row["probability"])
    ]
    return [_curve(limits) for limits in grouped(varying, "product", "period", "subject").values()]


def _curve(limits: list[Row]) -> SpreadCurve:
    first = limits[0]
    mean, sd, show = first["value"], first["sd"], first["notation"].text
    ends = [mean - 3.5 * sd, mean + 3.5 * sd, *(each["bound"] for each in limits)]
    low, span = min(ends) - 0.5 * sd, max(ends) - min(ends) + sd
    distances = [7 * step / _POINTS - 3.5 for step in range(_POINTS + 1)]
    outline = " ".join(
        f"{_WIDTH * (mean + z * sd - low) / span:.1f},{_HEIGHT * (1 - 0.95 * math.exp(-z * z / 2)):.1f}"
        for z in distances
    )
    marks = [
        (
            _WIDTH * (each["bound"] - low) / span,
            f"{each['must_be']} {show(each['bound'])} in {percent(each['probability'])} of batches",
        )
        for each in limits
    ]
    name = words.with_period(first["full_name"], first["period"])
    return SpreadCurve(f"{name}: {show(mean)} ± {show(sd)}", outline, marks)
