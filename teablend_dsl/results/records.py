"""A plan's tables as plain records, for pandas and polars."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from teablend_dsl.results.contents import Contents
from teablend_dsl.results.tables.blends import ALREADY_MADE, BLENDS, QUALITIES, RECIPES
from teablend_dsl.results.tables.explanations import IDLE_LANES, MARGINALS, PRICES
from teablend_dsl.results.tables.futures import COMMITMENTS, SCENARIOS, in_each_scenario
from teablend_dsl.results.tables.limits import EITHER, LIMITS, RATIOS, TOLERANCES
from teablend_dsl.results.tables.materials import PROCESSES, SOURCES, STREAMS
from teablend_dsl.results.tables.money import MONEY, OBJECTIVES
from teablend_dsl.results.tables.places import DELIVERIES, PLACES, SHIPMENTS, SOURCING
from teablend_dsl.results.tables.table import Column, Row, Table, with_place_apart
from teablend_dsl.results.tables.tanks import TANK_SCORES, TANKS

Record: TypeAlias = dict[str, str | float | bool | None]
# polars takes a column's type from this many rows, and fails if they are all None and a later one is not.
_ROWS_SAMPLED = 100


class _Selection(NamedTuple):
    table: Table
    columns: str
    where: Callable[[Row], object] = lambda _: True
    first: str | None = None
    """Another name for the first column."""


_SELECTIONS = {
    "objectives": _Selection(OBJECTIVES, "objective sense value best worst satisfaction"),
    "costs": _Selection(MONEY, "part cost", lambda row: row["is_part"] and row["applies"]),
    "sources": _Selection(SOURCES, "source period bought used stock surplus spend supply"),
    "streams": _Selection(STREAMS, "stream period given used stock surplus"),
    "products": _Selection(
        BLENDS,
        "product period amount sold stock batches cost unit_cost saving change",
        lambda row: not row["is_mix"],
    ),
    "mixes": _Selection(BLENDS, "product period amount cost unit_cost", lambda row: row["is_mix"], "mix"),
    "recipes": _Selection(RECIPES, "product period source used share", lambda row: row["used"]),
    "made": _Selection(ALREADY_MADE, "product source used finished"),
    "qualities": _Selection(QUALITIES, "product period quality value target min max unit"),
    "processes": _Selection(PROCESSES, "process period regular overtime capacity loss cost"),
    "limits": _Selection(LIMITS, "label product period subject sense bound value unit binding probability"),
    "either": _Selection(EITHER, "label product period limit holds"),
    "ratios": _Selection(RATIOS, "name product period value unit"),
    "tolerances": _Selection(TOLERANCES, "subject period tolerance used part unit"),
    "places": _Selection(PLACES, "place period kind open amount capacity cost"),
    "shipments": _Selection(SHIPMENTS, "name from to period amount loads cost"),
    "deliveries": _Selection(DELIVERIES, "product place period amount stock unit_cost cost revenue"),
    "sourcing": _Selection(SOURCING, "product site place period amount"),
    "lanes": _Selection(IDLE_LANES, "lane name period cost used_below known assumes"),
    "marginals": _Selection(
        MARGINALS,
        "subject period value step up_change up_until down_change down_until "
        "unit up_known down_known assumes",
    ),
    "prices": _Selection(PRICES, "source product period price used low high known assumes"),
}


_OF_SCENARIOS = {
    "commitments": _Selection(COMMITMENTS, "kind name product place period amount"),
    "scenarios": _Selection(SCENARIOS, "scenario chance cost revenue profit"),
}
_OF_TANKS = {
    "tanks": _Selection(TANKS, "tank period carried added drawn stock capacity"),
    "tank_scores": _Selection(TANK_SCORES, "tank period quality heel value least most"),
}
_OF_THE_WHOLE = (OBJECTIVES, MONEY, IDLE_LANES, MARGINALS, PRICES, COMMITMENTS, SCENARIOS)


def selected(plan: Contents) -> Iterator[tuple[str, list[Column], list[Row]]]:
    """Each table's name, its columns headed by their keys in a record, and its rows."""
    more = (_OF_SCENARIOS if plan.scenarios else {}) | (_OF_TANKS if plan.outcomes[0][1].tanks else {})
    for name, (table, names, where, first) in (_SELECTIONS | more).items():
        is_of_each = plan.outcomes[0][0] and table not in _OF_THE_WHOLE
        rows = in_each_scenario(plan, table.rows) if is_of_each else table.rows(plan)
        columns, rows = with_place_apart(table.pick(names), list(filter(where, rows)))
        columns = [
            each._replace(heading=each.name)
            for each in (*columns, *SCENARIOS.pick("scenario" if is_of_each else ""))
        ]
        columns[0] = columns[0]._replace(heading=first or columns[0].name)
        yield name, columns, rows


def records(plan: Contents) -> dict[str, list[Record]]:
    return {name: _typed(columns, rows) for name, columns, rows in selected(plan)}


def _typed(columns: list[Column], rows: list[Row]) -> list[Record]:
    table = [{each.heading: _plain(row[each.name]) for each in columns} for row in rows]
    for name in table[0] if len(table) > _ROWS_SAMPLED else ():
        first = next((index for index, row in enumerate(table) if row[name] is not None), 0)
        if first >= _ROWS_SAMPLED:
            table[0][name] = "" if isinstance(table[first][name], str) else math.nan
    return table


def _plain(value: Any) -> str | float | bool | None:
    if value is None or isinstance(value, str | bool):
        return value
    return float(value) + 0.0 if math.isfinite(value) else None
