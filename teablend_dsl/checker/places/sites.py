"""Checks each block once for the firm as a whole, and once for each place at which it differs."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from teablend_dsl.checker.blocks.blends import check_blend
from teablend_dsl.checker.blocks.materials import check_material
from teablend_dsl.checker.blocks.processes import check_process
from teablend_dsl.checker.blocks.purchase_terms import left_out
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.places import whereabouts
from teablend_dsl.checker.places.declared import check_lanes, check_places
from teablend_dsl.checker.places.items import PlacedItems
from teablend_dsl.checker.places.sales import Sales
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.routes import Routes
from teablend_dsl.plant.siting import Siting
from teablend_dsl.syntax import nodes

Checked = TypeVar("Checked")


class Sites:
    def __init__(self, blocks: Sequence[nodes.Block], lanes: Sequence[nodes.Block], context: Context) -> None:
        self._context = context
        self._places = check_places([each for each in blocks if each.kind in PLACES], context)
        self._lanes = check_lanes(lanes, context)
        self._things = [PlacedItems(each, context) for each in blocks if each.kind not in PLACES]
        self._stores = list(context.places.of_kind("site", "depot"))
        self._running = {each.name: whereabouts.where_run(each, context) for each in self._of_kind("process")}
        self._bought = {
            each.name: whereabouts.where_bought(each, context) for each in self._of_kind("source")
        }
        for each in self._of_kind("product", "mix"):
            context.sites_of[each.name] = whereabouts.where_made(each, self._running, context)
        for each in self._things:
            places = self._running if each.block.kind == "process" else self._bought | context.sites_of
            whereabouts.check_values_fit(each, places.get(each.name, ()), context)
            self._check_name(each)
            self._check_stocks_have_a_place(each)
        self._sales = {each.name: Sales(each, self._places, context) for each in self._of_kind("product")}
        routes = self._routes = Routes(self._places, self._lanes.values(), len(context.each_period(0.0)))
        for name, sales in self._sales.items():
            context.demands[name] = sales.demand(
                context.sites_of[name], routes.open_to(name, is_product=True)
            )
        _refuse_made_from(context)

    def _of_kind(self, *kinds: str) -> list[PlacedItems]:
        return [each for each in self._things if each.block.kind in kinds]

    def _check_name(self, thing: PlacedItems) -> None:
        parts = thing.name.split(" at ")
        if any(" at ".join(parts[cut:]) in self._places for cut in range(1, len(parts))):
            message = f"`{thing.name}` reads as something at a place"
            hint = f"Name it {quoted(parts[0])}, and write `at` after its values."
            self._context.findings.error(Code.AMBIGUOUS_NAME, thing.block.name.span, message, hint)

    def _check_stocks_have_a_place(self, thing: PlacedItems) -> None:
        places = self._context.sites_of[thing.name] if thing.block.kind == "mix" else self._stores
        stores = (each for each in thing.plain if isinstance(each, nodes.Storage) and len(places) > 1)
        for item in (
            item for each in stores for item in each.items if item.key.text in ("opening", "closing")
        ):
            message = (
                f"`{thing.name}` can be stored at several places, so its `{item.key.text}` stock needs one"
            )
            hint = f"Write `{item.key.text} … at {quoted(places[0])}`."
            self._context.findings.error(Code.WRONG_PLACE, item.key.span, message, hint)

    def whole_blocks(self) -> list[nodes.Block]:
        return [each.whole() for each in self._things]

    def siting(self, firm: Plant) -> Siting:
        context = self._context
        asked = {each.subject for each, *_ in firm.measures_in_use() if each.kind is MeasureKind.OPEN}
        return Siting(
            {
                name: each._replace(may_close=each.may_close or name in asked)
                for name, each in self._places.items()
            },
            self._lanes,
            {each.name: self._materials(each, firm) for each in self._of_kind("source", "stream")},
            {
                each.name: _by_place(
                    each, self._running[each.name], lambda block: check_process(block, context)
                )
                for each in self._of_kind("process")
            },
            {each.name: self._blends(each, firm) for each in self._of_kind("product", "mix")},
            {name: each.outlets for name, each in self._sales.items()},
            {name: each.whole for name, each in self._sales.items() if each.whole.demand},
        )

    def _materials(self, thing: PlacedItems, firm: Plant) -> dict[str, Material]:
        whole, context, bought = firm.materials[thing.name], self._context, self._bought.get(thing.name, ())
        if whole.price_steps and (priced := thing.places_with("price")):
            message = (
                f"the price steps of `{thing.name}` count all places together, so it has no price at one"
            )
            hint = "Buy it at a depot, and put the difference on the lanes from there."
            span = next(each.key.span for each in thing.by_place[priced[0]] if each.key.text == "price")
            context.findings.error(Code.FIELDS_DISAGREE, span, message, hint)

        def check(block: nodes.Block) -> Material:
            # The scores are the same everywhere, and are most of the work.
            items = tuple(each for each in block.items if each.key.text != "scores")
            found = check_material(block._replace(items=items), context, {})
            found = replace(found, scores=whole.scores, scores_for=whole.scores_for, spreads=whole.spreads)
            return left_out(found, len(firm.periods)) if whole.is_left_out else found

        found = _by_place(thing, bought, check)
        if whole.price_for and any(each.origin in bought for each in self._routes.open_to(thing.name)):
            _check_prices_for(list(found.values()), context)
        elsewhere = [each for each in self._stores if each not in found]
        prices = [each for each in thing.whole().items if each.key.text == "price"]

        def check_unsold(block: nodes.Block) -> Material:
            """It keeps a price only to say what a `price for` adds when it is used here."""
            items = [each for each in block.items if each.key.text not in whereabouts.TERMS_OF_PURCHASE]
            unsold = check(block._replace(items=(*items, *prices)))
            first = next(iter(found.values()), unsold)
            is_sold = whole.kind is not MaterialKind.SOURCE
            return replace(unsold, price=first.price, price_for=first.price_for, is_sold_here=is_sold)

        return found | _by_place(thing, elsewhere, check_unsold)

    def _blends(self, thing: PlacedItems, firm: Plant) -> dict[str, Blend]:
        whole = firm.blends[thing.name]

        def check(block: nodes.Block) -> Blend:
            found = check_blend(block, self._context, firm.materials)
            return replace(found, current=whole.current, storage=whole.storage)

        aside = () if whole.is_mix else ("demand", "price", "storage")
        return _by_place(thing, self._context.sites_of[thing.name], check, aside)


def _by_place(
    thing: PlacedItems,
    places: Iterable[str],
    check: Callable[[nodes.Block], Checked],
    aside: Collection[str] = (),
) -> dict[str, Checked]:
    """The places with no values of their own share one check."""
    found: dict[str | None, Checked] = {}
    keys = {place: place if place in thing.by_place else None for place in places}
    for place, key in keys.items():
        if key not in found:
            items = tuple(each for each in thing.at(place) if each.key.text not in aside)
            found[key] = check(thing.block._replace(items=items))
    return {place: found[key] for place, key in keys.items()}


def _check_prices_for(bought: Sequence[Material], context: Context) -> None:
    """The plain price is paid where it is bought, and the rest where it is used."""
    extras = {
        frozenset(
            (product, period, round(value - each.price_in(None, period), 9))
            for product, price in each.price_for.items()
            for period, value in enumerate(price.values)
        )
        for each in bought
    }
    if len(extras) > 1 or not all(each.price for each in bought):
        message = f"`{bought[0].name}` can travel, so it may be bought before its product is known"
        hint = "Let each `price for` add the same to a plain price at every place, or keep it off the lanes."
        context.findings.error(Code.FIELDS_DISAGREE, bought[0].span, message, hint)


def _refuse_made_from(context: Context) -> None:
    for each in context.made:
        hint = (
            "State what is left: each `opening … at` its place, and the supplies and demands still to come."
        )
        raise Mistake(
            Code.FIELDS_DISAGREE, each.span, "`made from` does not work in a model with places", hint
        )
