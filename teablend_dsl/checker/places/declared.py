"""Checks the places and the lanes themselves."""

from collections.abc import Sequence

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.blocks.pairs import group_of_each
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, ceilings
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.language.calls import INGREDIENTS
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.places import Lane, Place, PlaceKind
from teablend_dsl.plant.stated import Stated
from teablend_dsl.syntax import nodes

_CARRIED = (*INGREDIENTS, "product")


def check_places(blocks: Sequence[nodes.Block], context: Context) -> dict[str, Place]:
    _check_count(blocks, "places", ceilings.PLACES)
    places = {}
    for block in blocks:
        name, span = block.name
        if block.kind == "market" and block.items:
            message = f"market `{name}` only takes delivery, so it has no `{block.items[0].key.text}`"
            hint = f"State it on a product: `demand 100 at {quoted(name)}`. To store there, make it a depot."
            context.findings.error(Code.UNKNOWN_FIELD, block.items[0].key.span, message, hint)
            block = block._replace(items=())
        fields = Fields(context, block.kind, f"{block.kind} `{name}`", block.items)
        cost = fields.number("fixed_cost")
        places[name] = Place(name, span, PlaceKind(block.kind), fields.number("capacity"), cost, bool(cost))
    if blocks and not any(each.kind == "site" for each in blocks):
        hint = "Declare where things are made: `site north`."
        raise Mistake(
            Code.NO_WAY, blocks[0].name.span, "this model has places, and none of them is a site", hint
        )
    return places


def _check_count(blocks: Sequence[nodes.Block], what: str, most: int) -> None:
    if len(blocks) > most:
        hint = "Join small markets into regions."
        raise Mistake(
            Code.TOO_LARGE, blocks[most].name.span, f"the model has more than {most:,} {what}", hint
        )


def check_lanes(blocks: Sequence[nodes.Block], context: Context) -> dict[str, Lane]:
    """A lane in the model's text may add to a row of a table."""
    _check_count(blocks, "lanes", ceilings.LANES)
    joined: dict[tuple[str, str], list[nodes.Block]] = {}
    for block in blocks:
        with context.findings:
            alike = joined.setdefault(_ends(block, context), [])
            if first := next((each for each in alike if _is_from_the_same(each, block)), None):
                message = f"there is a lane `{block.name.text}` already"
                hint = "Keep one. For a second way, such as by rail, put a depot in between."
                raise Mistake(Code.REPEATED_NAME, block.name.span, message, hint, first.name.span)
            alike.append(block)
    lanes = (_lane(ends, each, context) for ends, each in joined.items())
    return {each.name: each for each in lanes}


def _is_from_the_same(one: nodes.Block, other: nodes.Block) -> bool:
    first, second = one.name.span, other.name.span
    return first.origin is second.origin or not (first.in_table or second.in_table)


def _ends(block: nodes.Block, context: Context) -> tuple[str, str]:
    assert block.ends
    origin, destination = (context.places.resolve(each, *PLACES) for each in block.ends)
    if origin == destination:
        message = f"this lane leads from `{origin}` to itself"
        hint = "Remove it. What a site makes is there already."
        raise Mistake(Code.WRONG_PLACE, block.name.span, message, hint)
    if context.places.kind(origin) == "market":
        message = f"`{origin}` is a market, and nothing leaves a market"
        hint = "Turn the lane round. A place that passes goods on is a `depot`."
        raise Mistake(Code.WRONG_PLACE, block.ends[0].span, message, hint)
    return origin, destination


def _lane(ends: tuple[str, str], blocks: Sequence[nodes.Block], context: Context) -> Lane:
    owner, findings = "lane `{} -> {}`".format(*ends), context.findings
    fields = Fields(context, "lane", owner, [item for each in blocks for item in each.items])
    lead, load, load_cost = (
        fields.number("lead", single=True),
        fields.number("load"),
        fields.number("load_cost"),
    )
    if lead and not lead.values[0].is_integer():
        findings.error(Code.OUT_OF_RANGE, lead.span, "a `lead` is a whole number of periods", "Round it.")
    elif lead and lead.values[0] and not context.periods:
        hint = "Remove it, or declare them: `model { periods jan, feb }`."
        findings.error(
            Code.FIELDS_DISAGREE, lead.span, "a `lead` is in periods, and this model has none", hint
        )
    if load and min(load.values) == 0:
        findings.error(Code.OUT_OF_RANGE, load.span, "a load cannot be 0", "Write what one truck takes.")
    if load_cost and any(load_cost.values) and "load" not in fields.mentioned:
        hint = "Add what one truck takes: `load 28`."
        findings.error(Code.FIELDS_DISAGREE, load_cost.span, f"{owner} has a `load_cost` but no `load`", hint)
    named = fields.resolved("only", context.materials, *_CARRIED)
    return Lane(
        *ends,
        blocks[0].name.span,
        fields.number("cost"),
        _costs_for(fields),
        frozenset(name for each in named for name in context.groups.get(each, [each])) or None,
        fields.number("capacity"),
        int(lead.values[0]) if lead else 0,
        load,
        load_cost,
        fields.number("setup_cost"),
    )


def _costs_for(fields: Fields) -> dict[str, Stated]:
    context, found = fields.context, dict[str, Stated]()
    for field, scope in fields.narrowed("cost"):
        with context.findings:
            name = context.materials.resolve(scope.subject, *_CARRIED)
            if name in found or scope.product:
                hint = "Write one `cost … for NAME` for each thing that it carries."
                raise Mistake(Code.REPEATED_FIELD, field.span, f"this is not the one cost for `{name}`", hint)
            found[name] = fields.read_number(field)
    own = {name: each for name, each in found.items() if name not in context.groups}
    groups = {name: (each.values, each.span) for name, each in found.items() if name not in own}
    return {name: found[group] for name, group in group_of_each(context, "cost", groups, own).items()} | own
