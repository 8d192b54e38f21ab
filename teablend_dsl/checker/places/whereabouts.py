"""Where each source is bought, each process runs and each blend is made."""

from collections.abc import Collection, Mapping, Sequence

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.places.items import PlacedItems
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.syntax import nodes

TERMS_OF_PURCHASE = ("price", "supply", "min_order", "lot", "order_cost", "open_cost")


def _named(thing: PlacedItems, key: str, context: Context) -> Fields:
    items = [each for each in thing.plain if each.key.text == key]
    return Fields(context, thing.block.kind, f"{thing.block.kind} `{thing.name}`", items)


def _stated(thing: PlacedItems, context: Context, *kinds: str) -> list[str]:
    return _named(thing, "at", context).resolved("at", context.places, *kinds)


def where_bought(source: PlacedItems, context: Context) -> list[str]:
    priced = [each for each in source.places_with("price") if context.places.kind(each) != "market"]
    usual = [*context.places.of_kind("site"), *priced] if source.has_plain("price") or not priced else priced
    if not (stated := _stated(source, context, "site", "depot")):
        _warn_of_unlimited_places(source, usual, context)
    return list(dict.fromkeys(stated or usual))


def _warn_of_unlimited_places(source: PlacedItems, bought: Sequence[str], context: Context) -> None:
    """`supply 30 at north` reads as if it were all that there is."""
    limited, named = source.places_with("supply"), source.places_with("supply", "price")
    if (
        limited
        and not source.has_plain("supply")
        and (others := [each for each in bought if each not in named])
    ):
        message = (
            f"`{source.name}` has a supply at `{limited[0]}`, and is unlimited at {ticked(others, most=4)}"
        )
        hint = f"Say where it is bought, as in `at {quoted(limited[0])}`, or give the others a supply."
        span = next(each.key.span for each in source.by_place[limited[0]] if each.key.text == "supply")
        context.findings.warn(Code.WRONG_PLACE, span, message, hint)


def where_run(process: PlacedItems, context: Context) -> list[str]:
    sites, stated = list(context.places.of_kind("site")), _stated(process, context, "site")
    return [each for each in sites if each in stated or not stated]


def where_made(blend: PlacedItems, running: Mapping[str, Collection[str]], context: Context) -> list[str]:
    """All of its route runs at one site."""
    steps = map(context.processes.find, _named(blend, "route", context).words("route"))
    route = [found[1].text for found in steps if found]
    stated, asked = _stated(blend, context, "site"), where_run(blend, context)
    found = [site for site in asked if all(site in running[each] for each in route)]
    for site in (each for each in stated if each not in found):
        lacking = [each for each in route if site not in running[each]]
        message = f"`{blend.name}` cannot be made at `{site}`, which does not run {ticked(lacking)}"
        hint = "Add the site to the `at` of the process, or take it out here."
        context.findings.error(Code.NO_WAY, blend.block.name.span, message, hint)
    if not (found or stated):
        hint = "A product is made at one site. To move it half made, make the first half a `mix`."
        message = f"no site runs the whole route of `{blend.name}`"
        context.findings.error(Code.NO_WAY, blend.block.name.span, message, hint)
    return found


def check_values_fit(thing: PlacedItems, places: Collection[str], context: Context) -> None:
    """`places` are where it is bought, run or made. A value for any other would silently do nothing."""
    for place, items in thing.by_place.items():
        for item in items:
            if wrong := _why_not(thing, item, place, places, context):
                message = f"this `{item.key.text}` is at `{place}`, {wrong[0]}"
                context.findings.error(Code.WRONG_PLACE, item.key.span, message, wrong[1])


def _why_not(
    thing: PlacedItems, item: nodes.Item, place: str, places: Collection[str], context: Context
) -> tuple[str, str] | None:
    key, kind, name = item.key.text, context.places.kind(place), thing.name
    is_material = thing.block.kind in ("source", "stream")
    if not is_material and key in ("demand", "price"):
        return None
    if kind == "market":
        return "a market, which only takes delivery of products", "Name a site or a depot."
    if key in ("storage", "surplus", "note") or place in places:
        return None
    if is_material and key in TERMS_OF_PURCHASE:
        hint = "Add the place to its `at`." if thing.has_plain("at") else f"Add `price … at {quoted(place)}`."
        return f"where `{name}` is not bought", hint
    if kind == "depot":
        return "a depot, which makes nothing", "Name a site."
    if is_material:
        return None
    return f"where `{name}` is not {'run' if thing.block.kind == 'process' else 'made'}", "Check its `at`."
