"""The tables of a plan with scenarios."""

from collections.abc import Callable
from functools import partial
from typing import Any

from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.contents import CommittedAmount, Contents, Future
from teablend_dsl.results.tables.explanations import ANY_PRICE, NOT_KNOWN
from teablend_dsl.results.tables.materials import PERIOD
from teablend_dsl.results.tables.table import Column, Kind, Row, Table

_VERBS = {
    "bought": "buy {name}",
    "made": "make {name}",
    "sold": "deliver {name}",
    "used": "use {name}",
    "load": "put through {name}",
    "overtime": "overtime in {name}",
    "stock": "keep in stock {name}",
    "surplus": "get rid of {name}",
    "shipped": "ship {name}",
    "open": "keep {name} open",
    "recipe": "share of {name}",
}


def _decision(each: CommittedAmount) -> str:
    if each.kind == "shipped":
        return f"ship {each.name} from {each.place} to {each.product}"
    text = _VERBS[each.kind].format(name=each.name)
    if each.product:
        text += f" {'for' if each.kind in ('load', 'overtime') else 'in'} {each.product}"
    return located(text, each.place)


def _amount(each: CommittedAmount) -> float | str:
    return ("yes" if each.amount else "no") if each.kind == "open" else each.amount


COMMITMENTS = Table(
    lambda plan: plan.commitments,
    Column("decision", "Decision", Kind.KEY, _decision),
    PERIOD,
    Column("kind", "Kind", Kind.TEXT),
    Column("name", "Name", Kind.TEXT),
    Column("product", "In or to", Kind.TEXT),
    Column("place", "Place", Kind.TEXT),
    Column("amount", "Amount", Kind.NUMBER),
    Column("shown", "Amount", Kind.OWN, _amount),
    Column("notation", "", Kind.HIDDEN, lambda each: Notation(percent=each.kind == "recipe")),
)
SCENARIOS = Table(
    lambda plan: plan.scenarios,
    Column("scenario", "Scenario", Kind.KEY, "name"),
    Column("chance", "Chance", Kind.PART),
    Column("cost", "Cost", Kind.MONEY, lambda each: sum(each.plan.costs.values())),
    Column("revenue", "Revenue", Kind.MONEY, "plan.revenue"),
    Column("profit", "Profit", Kind.MONEY, lambda each: each.plan.revenue - sum(each.plan.costs.values())),
)
CONTRACTS = Table(
    lambda plan: (plan.explanation and plan.explanation.contracts) or (),
    Column("source", "Contract", Kind.KEY, lambda each: located(each.source, each.place)),
    Column("price", "Price", Kind.NUMBER),
    Column("bought", "Committed", Kind.AMOUNT),
    Column(
        "ceiling_or_why",
        "Worth it up to",
        Kind.NUMBER,
        lambda each: each.ceiling if each.ceiling is not None else ANY_PRICE if each.known else NOT_KNOWN,
    ),
)


def scenario_table(plant: Plant) -> Table:
    """Each objective that has its own value in each scenario. If none of those is money, the money too."""
    goals = [each for each in plant.all_objectives if each.is_expected_value]
    columns = [
        Column(
            f"objective {goal.name}",
            goal.name,
            Kind.MONEY if goal.is_money else Kind.NUMBER,
            partial(_value, goal.name),
            is_name=True,
        )
        for goal in goals
    ]
    has_revenue = any(
        each.kind is MeasureKind.REVENUE for goal in plant.all_objectives for each in goal.form.leaves()
    )
    money = (
        [] if any(goal.is_money for goal in goals) else SCENARIOS.pick("profit" if has_revenue else "cost")
    )
    return Table(lambda plan: plan.scenarios, *SCENARIOS.pick("scenario chance"), *columns, *money)


def _value(name: str, future: Future) -> float:
    return future.objectives[name].value


def in_each_scenario(plan: Contents, rows_of: Callable[[Any], list[Row]]) -> list[Row]:
    """The rows of each scenario's own plan, each with its `scenario`."""
    return [row | {"scenario": name} for name, own in plan.outcomes for row in rows_of(own)]
