"""A plan's explanation, or a conflict, on the terminal."""

from collections.abc import Callable

from teablend_dsl.diagnostics.phrases import plural
from teablend_dsl.formulation.algebra.program import Rule
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import futures, printed, words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.explanation import Conflict
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.explanations import CONFLICT, IDLE_LANES, MARGINALS, PRICES, SPREAD_COSTS
from teablend_dsl.results.tables.table import Row
from teablend_dsl.results.tables.text import Units, text_table

_LEADING = 10


def show_explanation(screen: Screen, plant: Plant, plan: Plan, whole: bool) -> None:
    if not plan.explanation:
        return
    goal = words.objective_label(plant, plan.explanation.objective)
    screen.heading(f"Which numbers decide {goal}")
    for note in plan.explanation.notes:
        screen.line(note, indent=2)
    binding, ranged = MARGINALS.rows(plan), PRICES.rows(plan)
    idle = IDLE_LANES.rows(plan)
    count = len(binding) + len(ranged) + len(idle)
    most = max(count, _LEADING) if whole else _LEADING
    streams = [row for row in binding if row["kind"] == Rule.STREAM]
    at_markets = [row for row in binding if row["kind"] == Rule.DEMAND and plant.geography.places]
    apart = (Rule.STREAM, *([Rule.DEMAND] if at_markets else []))
    marginals = _leading([row for row in binding if row["kind"] not in apart], _smallness, most)
    markets, lanes = _leading(at_markets, _smallness, most), _leading(idle, _cut, most)
    prices = [
        row
        for way in (True, False)
        for row in _leading([each for each in ranged if each["used"] is way], _room, most)
    ]
    if marginals:
        screen.table(*printed.marginals(marginals, plan.explanation.objective))
    if markets:
        screen.heading(f"What one unit more at each market does to {goal}")
        screen.table(*printed.marginals(markets, plan.explanation.objective))
    for note in printed.marginal_notes([*marginals, *markets]) if marginals or markets else ():
        screen.line(note, "dim", indent=2)
    if (steps := printed.round_steps(binding, plan.explanation.objective)).rows:
        screen.heading("What a round step would change")
        screen.table(*steps)
    if streams:
        screen.heading("What one more unit of each stream would do")
        screen.table(*printed.streams(streams, goal))
    if spreads := SPREAD_COSTS.rows(plan)[:most]:
        screen.heading("What the spread of each source costs")
        cells = text_table(SPREAD_COSTS.pick("source quality cost"), spreads, Units()).rows
        screen.table(["source", "quality", goal], cells, words=2)
    for heading, table in printed.prices(prices):
        screen.heading(heading)
        screen.table(*table)
    if plan.explanation.contracts:
        screen.heading("When a contract stops being worth it")
        screen.table(*futures.contracts(plant, plan))
    if lanes:
        screen.heading("Lanes left unused")
        screen.table(*printed.idle_lanes(lanes))
    if hidden := count - len([*streams, *marginals, *markets, *prices, *lanes]):
        screen.line()
        screen.line(
            f"Only the largest effects, and the prices nearest to changing the plan, are shown. "
            f"To see {plural(hidden, 'more line')}, use `--explain-all`.",
            "dim",
        )


def _leading(rows: list[Row], rank: Callable[[Row], float], most: int) -> list[Row]:
    return rows if len(rows) <= most else sorted(rows, key=rank)[:most]


def _smallness(marginal: Row) -> float:
    return -float(marginal["effect"])


def _cut(lane: Row) -> float:
    return float((lane["cost"] - lane["used_below"]) / (lane["cost"] or 1.0))


def _room(price: Row) -> float:
    now = price["price"]
    return float(min(now - price["low"], price["high"] - now) / (abs(now) or 1.0))


def show_conflict(screen: Screen, conflict: Conflict) -> None:
    screen.line("No plan meets all of these at once:", "bold")
    for row in (rows := CONFLICT.rows(conflict)):
        screen.line(row["message"], indent=2, hanging=2)
        screen.line(row["place"], "dim", indent=6)
    if not conflict.minimal:
        screen.line("The search ran out of time, so this set may not be minimal.", "yellow")
    if repairs := [row["repair"] for row in rows if row["repair"]]:
        screen.heading("Any one of these changes gives a plan")
        for repair in repairs:
            screen.line(repair, indent=2, hanging=2)
    if not conflict.repairs_complete:
        screen.line("For some statements, it is not known whether a repair exists.", "yellow")
    screen.line()
