"""The tables of limits and tolerances, and of the limits that the closest plan misses."""

from teablend_dsl.diagnostics.phrases import SENSES, percent
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.contents import Either, LimitValue, Tolerance
from teablend_dsl.results.tables.materials import PERIOD, PLACE
from teablend_dsl.results.tables.table import Column, Kind, Table

PRODUCT = Column("product", "Product", Kind.KEY, "product_key", has_place=True)


def _notation(limit: LimitValue | Tolerance) -> Notation:
    return Notation(limit.unit, limit.percent)


def _name(limit: LimitValue) -> str:
    return limit.label or limit.subject


def _full_name(limit: LimitValue) -> str:
    return f"{limit.product_key}: {_name(limit)}" if limit.product else _name(limit)


def _allowed(limit: LimitValue) -> str:
    return f"{limit.sense} {_notation(limit).text(limit.bound)}"


def breach(limit: LimitValue) -> str:
    """A limit that is not met: "protein is 16, and must be at least 17"."""
    show = _notation(limit).text
    value = "not known" if limit.value is None else show(limit.value)
    sure = f" with {percent(limit.confidence)} confidence" if limit.confidence else ""
    return f"{_name(limit)} is {value}, and must be {SENSES[limit.sense]} {show(limit.bound)}{sure}"


LIMITS = Table(
    lambda plan: plan.limits,
    Column("span", "", Kind.KEY),
    PRODUCT,
    PLACE,
    PERIOD,
    Column("subject", "Subject", Kind.KEY),
    Column("sense", "Sense", Kind.KEY),
    Column("label", "Label", Kind.TEXT),
    Column("name", "Limit", Kind.TEXT, _name),
    Column("full_name", "Limit", Kind.TEXT, _full_name),
    Column("must_be", "Must be", Kind.TEXT, lambda limit: SENSES[limit.sense]),
    Column("bound", "Number", Kind.OWN),
    Column("allowed", "Allowed", Kind.TEXT, _allowed),
    Column("value", "In plan", Kind.OWN, if_none="-"),
    Column("unit", "Unit", Kind.TEXT),
    Column("binding", "Binds", Kind.FLAG),
    Column("probability", "Chance met", Kind.PART),
    Column("confidence", "Asked", Kind.PART),
    Column("sd", "Sd", Kind.OWN),
    Column("notation", "", Kind.HIDDEN, _notation),
)


def _outcome(found: Either) -> str:
    if found.condition is False:
        return "not asked: the condition is false"
    return " and ".join(found.holds) or "none"


EITHER = Table(
    lambda plan: plan.either,
    PRODUCT,
    PLACE,
    PERIOD,
    Column("limit", "Limit", Kind.KEY),
    Column("label", "Label", Kind.TEXT),
    Column("holds", "Which holds", Kind.TEXT, _outcome),
)

RATIOS = Table(
    lambda plan: plan.ratios,
    Column("name", "Ratio", Kind.KEY),
    PRODUCT._replace(if_none="all"),
    PLACE,
    PERIOD,
    Column("value", "In plan", Kind.OWN, if_none="not known"),
    Column("unit", "Unit", Kind.TEXT),
    Column("notation", "", Kind.HIDDEN, lambda ratio: Notation(ratio.unit)),
)

TOLERANCES = Table(
    lambda plan: plan.tolerances,
    Column("subject", "Of", Kind.KEY),
    PERIOD,
    Column("tolerance", "Allowed", Kind.OWN),
    Column("used", "Used", Kind.OWN),
    Column("part", "Part", Kind.PART),
    Column("unit", "Unit", Kind.TEXT),
    Column("notation", "", Kind.HIDDEN, _notation),
)

MISSES = Table(
    lambda closest: closest.misses,
    Column(
        "full_name",
        "Limit",
        Kind.KEY,
        lambda miss: _full_name(miss.limit) + (f", scenario {miss.scenario}" if miss.scenario else ""),
    ),
    PERIOD._replace(read="limit.period"),
    Column("must_be", "Must be", Kind.KEY, lambda miss: SENSES[miss.limit.sense]),
    Column("bound", "Number", Kind.OWN, "limit.bound"),
    Column("allowed", "Allowed", Kind.TEXT, lambda miss: _allowed(miss.limit)),
    Column("value", "In closest plan", Kind.OWN, "limit.value", if_none="-"),
    Column("by", "Missed by", Kind.OWN),
    Column("relative", "Which is", Kind.PART),
    Column("notation", "", Kind.HIDDEN, lambda miss: _notation(miss.limit)),
)
