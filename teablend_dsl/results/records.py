"""A plan as plain records, for pandas, polars and notebooks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from teablend_dsl.results.plan import LimitValue, Plan, Production

Record: TypeAlias = dict[str, str | float | bool | None]
# polars takes a column's type from this many rows, and fails if they are all None and a later one is not.
_ROWS_SAMPLED = 100


def records(plan: Plan) -> dict[str, list[Record]]:
    blends, explanation = (*plan.products, *plan.mixes), plan.explanation
    found: dict[str, Iterable[dict[str, Any]]] = {
        "objectives": (
            {"objective": name} | _fields(each, "sense value best worst satisfaction")
            for name, each in plan.objectives.items()
        ),
        "costs": ({"part": part, "cost": cost} for part, cost in plan.costs.items() if cost),
        "sources": _named("source", plan.sources, "bought used stock surplus spend supply"),
        "streams": _named("stream", plan.streams, "given used stock surplus"),
        "products": (
            {"product": each.name}
            | _fields(each, "period amount sold stock batches cost unit_cost")
            | {name: getattr(each.current, name, None) for name in ("saving", "change")}
            for each in plan.products
        ),
        "mixes": _named("mix", plan.mixes, "amount cost unit_cost"),
        "recipes": (
            {"product": batch.name, "period": batch.period} | _fields(part, "source used share")
            for batch in blends
            for part in batch.recipe
        ),
        "qualities": _qualities(blends, plan),
        "processes": _named("process", plan.processes, "regular overtime capacity loss cost"),
        "limits": (
            _fields(each, "label product period subject sense bound value unit binding probability")
            for each in plan.limits
        ),
        "tolerances": (_fields(each, "subject period tolerance used part unit") for each in plan.tolerances),
        "marginals": (
            _fields(each, "subject period value step")
            | {
                f"{side}_{name}": getattr(getattr(each, side), name, None)
                for side in ("up", "down")
                for name in ("change", "until")
            }
            | _fields(each, "unit up_known down_known")
            | {"assumes": ", ".join(each.assumes) or None}
            for each in (explanation.marginals if explanation else ())
        ),
        "prices": (
            _fields(each, "source product period price used low high known")
            | {"assumes": ", ".join(each.assumes) or None}
            for each in (explanation.prices if explanation else ())
        ),
    }
    return {name: _typed(rows) for name, rows in found.items()}


def _fields(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def _named(noun: str, results: Iterable[Any], names: str) -> Iterator[dict[str, Any]]:
    return ({noun: each.name, "period": each.period} | _fields(each, names) for each in results)


def _qualities(blends: Iterable[Production], plan: Plan) -> Iterator[dict[str, Any]]:
    ends = quality_limits(plan.limits)
    for batch in blends:
        for quality, value in batch.quality.items():
            least, most = ends.get((batch.name, batch.period, quality), (None, None))
            which = {"product": batch.name, "period": batch.period, "quality": quality}
            yield which | {
                "value": value,
                "target": batch.targets.get(quality),
                "min": least,
                "max": most,
                "unit": plan.quality_units.get(quality),
            }


def _typed(rows: Iterable[dict[str, Any]]) -> list[Record]:
    table = [{name: _plain(value) for name, value in row.items()} for row in rows]
    for name in table[0] if len(table) > _ROWS_SAMPLED else ():
        first = next((index for index, row in enumerate(table) if row[name] is not None), 0)
        if first >= _ROWS_SAMPLED:
            table[0][name] = "" if isinstance(table[first][name], str) else math.nan
    return table


def _plain(value: Any) -> str | float | bool | None:
    if value is None or isinstance(value, str | bool):
        return value
    return float(value) + 0.0 if math.isfinite(value) else None


def quality_limits(
    limits: Sequence[LimitValue],
) -> dict[tuple[str | None, str | None, str], tuple[float | None, float | None]]:
    """For each product, period and subject of a limit: the tightest minimum and maximum."""
    ends: dict[tuple[str | None, str | None, str], tuple[float | None, float | None]] = {}
    for each in limits:
        low, high = ends.get(key := (each.product, each.period, each.subject), (None, None))
        if each.sense != "<=":
            low = each.bound if low is None else max(low, each.bound)
        if each.sense != ">=":
            high = each.bound if high is None else min(high, each.bound)
        ends[key] = low, high
    return ends
