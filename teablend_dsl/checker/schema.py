"""Which block takes which field, and what may follow its value.

The editor's help and the manual agree with it.
"""

from enum import Enum
from typing import NamedTuple


class Size(Enum):
    """What a field's number counts, which says what unit it may have."""

    PLAIN = 0
    AMOUNT = 1
    FOR_EACH_AMOUNT = -1


class FieldRule(NamedTuple):
    example: str
    meaning: str
    size: Size = Size.PLAIN
    takes_for: bool = False
    suffixes: tuple[str, ...] = ()

    @property
    def is_compound(self) -> bool:
        """Whether it is more than a name and one value."""
        return "{" in self.example or self.example.startswith(("target", "limit", "recovery"))


_AMOUNT, _EACH, _TOLERANCE = Size.AMOUNT, Size.FOR_EACH_AMOUNT, ("tolerance",)


def _by_name(*rules: FieldRule) -> dict[str, FieldRule]:
    return {rule.example.split()[0]: rule for rule in rules}


_STORAGE = FieldRule("storage { capacity 500 }", "lets it be kept from one period to the next")
_MATERIAL = (
    FieldRule("scores { color 8 }", "what it gives to each unit of finished product", takes_for=True),
    FieldRule("group highland", "its groups; naming one declares it"),
    FieldRule("only oolong", "the products and mixes that it may go into directly, or `none`"),
    FieldRule("enters after withering", "a semi-product: it joins a route after this process"),
    _STORAGE,
    FieldRule(
        "share ..10%", "its part of each product that it can reach", takes_for=True, suffixes=_TOLERANCE
    ),
    FieldRule("step 25", "in each batch, it is drawn in whole multiples of this", _AMOUNT),
    FieldRule("surplus 0", "what is left over may be got rid of, at this much for each unit", _EACH),
    FieldRule('note "bin 12"', "free text for the batch sheet"),
)
_BLEND = (
    FieldRule("route withering -> rolling", "its processes, in order"),
    FieldRule("only highland", "the sources, streams, groups or mixes that it may use"),
    FieldRule("min_use 20", "each ingredient is left out, or at least this much of it is used", _AMOUNT),
    FieldRule("limit color >= 4", "a rule that the plan must meet"),
    FieldRule("recipe { copper 0.4 }", "the amount drawn of each ingredient, for each finished unit"),
    FieldRule(
        "cost 0.5",
        "paid for each finished unit; with `for`, for each unit of that ingredient drawn",
        _EACH,
        True,
    ),
    FieldRule("step 5", "in each batch, every ingredient is drawn in whole multiples of this", _AMOUNT),
    FieldRule("follows poultry", "the specs whose fields it takes"),
)
_PRODUCT = _by_name(
    FieldRule("demand 1_000", "the finished amount: exactly this, or a range", _AMOUNT, suffixes=("within",)),
    FieldRule("price 120", "revenue for each unit sold", _EACH),
    *_BLEND,
    FieldRule("target color 4", "an aim for an average; its miss adds to `deviation`"),
    FieldRule("batch 2_000", "the finished amount of one batch", _AMOUNT),
    FieldRule("current { maize 60% }", "the recipe that is being made today"),
    _STORAGE,
)
_MIX = _by_name(*_BLEND, FieldRule("capacity 800", "the most that can be made", _AMOUNT, suffixes=_TOLERANCE))
_AGEING = FieldRule("ageing { aroma -0.3 }", "how each score moves for each period in store")

FIELDS: dict[str, dict[str, FieldRule]] = {
    "model": _by_name(
        FieldRule("unit kg", "what amounts are counted in"),
        FieldRule("currency EUR", "a label for money"),
        FieldRule("overtime whole_route", "whether each process goes into overtime on its own"),
        FieldRule("periods jan, feb", "the periods of the plan, in order"),
        FieldRule("discount 10%", "by how much money counts less in each later period"),
    ),
    "source": _by_name(
        FieldRule("price 25", "for each unit bought", _EACH, True, ("from", "beyond")),
        FieldRule("supply 500", "the most that can be bought, or a range", _AMOUNT, True, _TOLERANCE),
        *_MATERIAL,
        FieldRule("yield 90%", "its own loss, before its first process"),
        FieldRule("min_order 100", "buy nothing, or at least this", _AMOUNT),
        FieldRule("lot 50", "buy whole multiples of this", _AMOUNT),
        FieldRule("order_cost 200", "paid in each period in which any is bought"),
        FieldRule("open_cost 700", "paid in every period up to the last in which any is bought"),
    ),
    "stream": _by_name(*_MATERIAL),
    "process": _by_name(
        FieldRule("yield 40%", "output for each unit of input", takes_for=True),
        FieldRule("cost 10", "for each unit of input in regular time", _EACH, True),
        FieldRule("capacity 900", "input in regular time, over all products", _AMOUNT, suffixes=_TOLERANCE),
        FieldRule("overtime 300", "further input in overtime", _AMOUNT, suffixes=_TOLERANCE),
        FieldRule("overtime_cost 15", "the whole cost of a unit in overtime", _EACH, True),
        FieldRule("setup_cost 200", "paid in each period in which anything passes"),
        FieldRule("only highland", "only these pass through, or are taken"),
        FieldRule("gives { dust 15% }", "the streams that each unit of input gives", takes_for=True),
        FieldRule("recovery Mn 85%", "the part of a quality's total that survives this step", takes_for=True),
    ),
    "product": _PRODUCT,
    "mix": _MIX,
    "spec": _PRODUCT | _MIX,
    "storage": _by_name(
        FieldRule("capacity 500", "the most closing stock", _AMOUNT, suffixes=_TOLERANCE),
        FieldRule("cost 2", "for each unit of each period's closing stock", _EACH),
        FieldRule("opening 100", "stock at the start, which costs nothing", _AMOUNT),
        FieldRule("closing 100", "the least stock at the very end", _AMOUNT),
        FieldRule("loss 1%", "the part of the stock lost between one period and the next"),
        _AGEING,
        FieldRule("life 2", "the most periods after its purchase in which it may be used"),
    )
    | {"aging": _AGEING},
    "objective": _by_name(
        FieldRule("best 100", "the value that satisfies in full"),
        FieldRule("worst 350", "the worst value that is allowed"),
    ),
    "solve": _by_name(
        FieldRule("method priority", "how the objectives are traded"),
        FieldRule("gamma 0.99", "the weight of the least satisfied objective"),
        FieldRule("floor 0.5", "the least satisfaction of the last objective"),
        FieldRule("weights [0.7, 0.3]", "one weight for each objective"),
    ),
}
