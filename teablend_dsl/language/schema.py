"""Which block takes which field, and what may follow its value.

The editor's help and the manual's tables of fields both come from here.
"""

from enum import Enum
from functools import partial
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
    if_absent: str = ""
    takes_overall: bool = False
    takes_at: bool = False
    is_compound: bool = False
    """Whether it is more than a name and one value."""


_AMOUNT, _EACH, _TOLERANCE = Size.AMOUNT, Size.FOR_EACH_AMOUNT, ("tolerance",)
# A field that has braces, or names a quality or a measure.
_Compound = partial(FieldRule, is_compound=True)


def _by_name(*rules: FieldRule) -> dict[str, FieldRule]:
    return {rule.example.split()[0]: rule for rule in rules}


def _by_place(rules: dict[str, FieldRule], and_also: str = "") -> dict[str, FieldRule]:
    """Money, amounts, stores and limits may differ from one place to the next."""
    names = {
        "order_cost",
        "open_cost",
        "setup_cost",
        "change_cost",
        "storage",
        "limit",
        "share",
        "note",
        "loss",
    }
    return {
        name: rule._replace(takes_at=rule.size is not Size.PLAIN or name in (*names, and_also))
        for name, rule in rules.items()
    }


_STORAGE = _Compound(
    "storage { capacity 500 }", "lets it be kept from one period to the next", if_absent="nothing is kept"
)
_MATERIAL = (
    _Compound("scores { color 8 }", "what it gives to each unit of finished product", takes_for=True),
    FieldRule("group highland", "its groups; naming one declares it"),
    FieldRule(
        "only oolong", "the products and mixes that it may go into directly, or `none`", if_absent="all"
    ),
    FieldRule(
        "enters after withering",
        "a semi-product: it joins after this process, in products whose route has it",
        if_absent="the start",
    ),
    _STORAGE,
    FieldRule(
        "share ..10%",
        "its part of each product that it can reach: a range, or exactly this. One `for` a product "
        "replaces both ends there",
        takes_for=True,
        suffixes=_TOLERANCE,
    ),
    FieldRule(
        "step 25",
        "in each batch, it is drawn in whole multiples of this. It wins over the product's, and "
        "`step 0` frees it",
        _AMOUNT,
    ),
    FieldRule(
        "surplus 0",
        "what is left over may be got rid of, at this much for each unit: revenue above 0, and a cost below",
        _EACH,
    ),
    FieldRule('note "bin 12"', "free text for the batch sheet"),
)
_BLEND = (
    FieldRule("route withering -> rolling", "its processes, in order", if_absent="none"),
    FieldRule("only highland", "the sources, streams, groups or mixes that it may use", if_absent="all"),
    FieldRule("min_use 20", "each ingredient is left out, or at least this much of it is used", _AMOUNT),
    _Compound("limit color >= 4", "a rule that the plan must meet"),
    _Compound("recipe { copper 0.4 }", "the amount drawn of each ingredient, for each finished unit"),
    FieldRule(
        "cost 0.5",
        "paid for each finished unit; with `for`, for each unit of that ingredient drawn",
        _EACH,
        True,
        if_absent="0",
    ),
    FieldRule("step 5", "in each batch, every ingredient is drawn in whole multiples of this", _AMOUNT),
    FieldRule("load_order hay, silage", "on the sheet, these go in first", if_absent="the heaviest first"),
    FieldRule(
        "in_vessel heel", "these are already in the vessel: the sheet shows them, and they are not weighed"
    ),
    FieldRule("follows poultry", "the specs whose fields it takes"),
    FieldRule("at north, south", "the sites that may make it", if_absent="all that run its route"),
)
_PRODUCT = _by_name(
    FieldRule(
        "demand 1_000",
        "the finished amount: exactly this, or a range",
        _AMOUNT,
        suffixes=("within",),
        if_absent="any amount",
    ),
    FieldRule("price 120", "revenue for each unit sold", _EACH, if_absent="0"),
    *_BLEND,
    _Compound(
        "target color 4",
        "adds the miss of that average to `deviation`, times any `weight 2` after it. It needs an "
        "exact `demand`",
    ),
    FieldRule(
        "batch 2_000",
        "the finished amount of one batch. There are demand / batch of them, all alike",
        _AMOUNT,
        if_absent="one batch",
    ),
    _Compound(
        "current { maize 60% }",
        "today's recipe: shares that add up to 100% within half a point, or amounts drawn",
    ),
    FieldRule(
        "change_cost 150",
        "paid in each period in which its recipe differs from `current` at all",
        if_absent="0",
    ),
    FieldRule(
        "portions 180",
        "this many are made. Its `demand`, its `min_use` and the amounts in its limits are for one of them",
    ),
    FieldRule("keep recipe", "the same shares in every period. It needs an exact `demand`"),
    _STORAGE,
)
_MIX = _by_name(
    *_BLEND,
    FieldRule(
        "capacity 800", "the most that can be made", _AMOUNT, suffixes=_TOLERANCE, if_absent="unlimited"
    ),
    _STORAGE,
)
_AGEING = _Compound(
    "ageing { aroma -0.3 }", "how each score moves for each period in store. `aging` is the same"
)


def _place(capacity: str) -> dict[str, FieldRule]:
    return _by_name(
        FieldRule("capacity 5_000", capacity, _AMOUNT, suffixes=_TOLERANCE, if_absent="unlimited"),
        FieldRule(
            "fixed_cost 7_500",
            "paid in every period, unless the place is closed for the whole plan",
            if_absent="it is open",
        ),
    )


FIELDS: dict[str, dict[str, FieldRule]] = {
    "model": _by_name(
        FieldRule("unit kg", "what amounts are counted in. Numbers with another unit are converted to it"),
        FieldRule("currency EUR", "a label for money. No currency is converted"),
        FieldRule(
            "overtime whole_route",
            "a unit runs in regular time through all its steps, or in overtime through all. With "
            "`per_process`, each process goes into overtime on its own",
            if_absent="`per_process`",
        ),
        FieldRule("periods jan, feb", "the periods of the plan, in order", if_absent="one period"),
        FieldRule(
            "discount 10%", "money in period t, counted from 0, is weighed by 1/(1+r)^t", if_absent="0"
        ),
    ),
    "source": _by_name(
        FieldRule(
            "price 25",
            "for each unit bought. It may be 0 or negative",
            _EACH,
            True,
            ("from", "beyond"),
            if_absent="an error",
        ),
        FieldRule(
            "supply 500",
            "the most that can be bought, or a range. 0 means none",
            _AMOUNT,
            True,
            _TOLERANCE,
            if_absent="unlimited",
            takes_overall=True,
        ),
        *_MATERIAL,
        FieldRule("yield 90%", "its own loss, before its first process", if_absent="100%"),
        FieldRule("min_order 100", "buy nothing, or at least this", _AMOUNT),
        FieldRule("lot 50", "buy whole multiples of this", _AMOUNT),
        FieldRule("order_cost 200", "paid in each period in which any is bought", if_absent="0"),
        FieldRule(
            "open_cost 700", "paid in every period up to the last in which any is bought", if_absent="0"
        ),
        FieldRule(
            "at port",
            "the sites and depots where it is bought",
            if_absent="every site, and where it has a price",
        ),
    ),
    "stream": _by_name(*_MATERIAL),
    "process": _by_name(
        FieldRule(
            "yield 40%", "output for each unit of input. It may pass 100%", takes_for=True, if_absent="100%"
        ),
        FieldRule("cost 10", "for each unit of input in regular time", _EACH, True, if_absent="0"),
        FieldRule(
            "capacity 900",
            "input in regular time, over all products",
            _AMOUNT,
            suffixes=_TOLERANCE,
            if_absent="unlimited",
        ),
        FieldRule(
            "overtime 300",
            "further input in overtime. It needs `capacity`",
            _AMOUNT,
            suffixes=_TOLERANCE,
            if_absent="0",
        ),
        FieldRule(
            "overtime_cost 15",
            "the whole cost of a unit in overtime, not the extra",
            _EACH,
            True,
            if_absent="`cost`",
        ),
        FieldRule("setup_cost 200", "paid in each period in which anything passes", if_absent="0"),
        FieldRule(
            "only highland",
            "only these sources or groups pass through, or are taken. The others skip this step",
            if_absent="all",
        ),
        _Compound("gives { dust 15% }", "the streams that each unit of input gives", takes_for=True),
        _Compound(
            "recovery Mn 85%",
            "Mn's scores are for each unit going in, and this part of their total survives the step",
            takes_for=True,
        ),
        FieldRule("at north", "the sites that run it", if_absent="all"),
    ),
    "site": _place("the most finished product that it makes in a period"),
    "depot": _place("the most that it buys and receives in a period"),
    "market": {},
    "lane": _by_name(
        FieldRule("cost 17", "for each unit, paid when it leaves", _EACH, True, if_absent="0"),
        FieldRule("only bran, maize", "what it carries", if_absent="all"),
        FieldRule(
            "capacity 400",
            "the most that leaves in a period, all together",
            _AMOUNT,
            suffixes=_TOLERANCE,
            if_absent="unlimited",
        ),
        FieldRule("lead 1", "periods on the way. They count for `ageing` and `life`", if_absent="0"),
        FieldRule("load 28", "what one truck takes", _AMOUNT),
        FieldRule("load_cost 300", "paid for each load that is begun, in each period", if_absent="0"),
        FieldRule("setup_cost 200", "paid in each period in which anything leaves", if_absent="0"),
    ),
    "product": _PRODUCT,
    "mix": _MIX,
    "spec": _PRODUCT | _MIX,
    "storage": _by_name(
        FieldRule(
            "capacity 500", "the most closing stock", _AMOUNT, suffixes=_TOLERANCE, if_absent="unlimited"
        ),
        FieldRule("cost 2", "for each unit of each period's closing stock", _EACH, if_absent="0"),
        FieldRule(
            "opening 100",
            "stock at the start, which costs nothing",
            _AMOUNT,
            suffixes=("after",),
            if_absent="0",
        ),
        FieldRule("closing 100", "the least stock at the very end", _AMOUNT, if_absent="0"),
        FieldRule("loss 1%", "the part of the stock lost between one period and the next", if_absent="0"),
        _AGEING,
        _Compound("scores { S 0.8 }", "in a tank: those of its opening stock"),
        FieldRule(
            "life 2",
            "it is used, or goes to `surplus`, at most this many periods after it came",
            if_absent="no end",
        ),
    )
    | {"aging": _AGEING},
    "objective": _by_name(
        FieldRule("best 100", "the value that satisfies in full", if_absent="computed"),
        FieldRule("worst 350", "the worst value that is allowed", if_absent="computed"),
    ),
    "solve": _by_name(
        FieldRule(
            "method priority",
            "how the objectives are traded: priority, th, so, lh, maxmin or weighted",
            if_absent="`priority`",
        ),
        FieldRule("gamma 0.99", "the weight of the least satisfied objective", if_absent="0.99"),
        FieldRule("floor 0.5", "the least satisfaction of the last objective", if_absent="0.5"),
        FieldRule("weights [0.7, 0.3]", "one weight for each objective", if_absent="equal"),
    ),
}
FIELDS |= {
    kind: _by_place(FIELDS[kind]) for kind in ("source", "stream", "product", "mix", "spec", "storage")
}
FIELDS["process"] = _by_place(FIELDS["process"], and_also="yield")
PLACES = ("site", "depot", "market")
