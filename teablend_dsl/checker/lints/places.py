"""What only shows once it is known where each thing can go."""

from collections.abc import Iterator

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.lints.network import check_prices
from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.places import Lane, Outlet, PlaceKind, located
from teablend_dsl.plant.plant import Plant


def check_ways(firm: Plant, plant: Plant, context: Context) -> None:
    """`firm` is as it was stated, and `plant` at its places."""
    findings = context.findings
    _unmade(firm, plant, context)
    _unreached_demands(firm, plant, findings)
    _stranded_sources(firm, plant, findings)
    _idle_lanes(firm, plant, context)
    _sold_at_the_gate(firm, plant, findings)
    for blend in plant.blends.values():
        check_prices(blend, plant, context)
    for name in (*firm.sources, *firm.streams):
        _check_ages_alike(name, plant, findings)
    for measure, _, _, span in plant.measures_in_use():
        if why := _why_not_linear(measure, plant):
            findings.error(Code.NOT_LINEAR, span, why, "Limit the spend on it for all places and products.")
        if measure.destination and f"{measure.place} -> {measure.destination}" not in plant.geography.lanes:
            message = f"there is no lane from `{measure.place}` to `{measure.destination}`"
            findings.error(Code.NO_WAY, span, message, "Name the start of a lane first, and then its end.")


def _unmade(firm: Plant, plant: Plant, context: Context) -> None:
    for name, blend in firm.blends.items():
        sites = context.sites_of[name]
        if lacking := [each for each in sites if located(name, each) not in plant.blends]:
            what = "all of its recipe" if blend.recipe else "any of its ingredients"
            message = f"`{name}` cannot be made at {ticked(lacking, 'or', 5)}: nothing brings {what} there"
            hint = f"Add a lane to `{lacking[0]}`, or a price there. Or say with `at` where it is made."
            is_fatal = len(lacking) == len(sites) and not blend.is_mix
            say = context.findings.error if is_fatal else context.findings.warn
            say(Code.NO_WAY, blend.span, message, hint)


def _unreached_demands(firm: Plant, plant: Plant, findings: Findings) -> None:
    for name in firm.products:
        outlets = plant.geography.outlets_of(name)
        sites = [str(each.place) for each in outlets if each.name in plant.blends]
        for outlet in outlets if sites else ():
            if outlet.demand and any(outlet.demand.high) and not _is_reached(outlet, plant):
                message = f"no lane brings `{name}` to `{outlet.place}`"
                hint = f"Add `lane {quoted(sites[0])} -> {quoted(str(outlet.place))}`, or check each `only`."
                say = findings.error if any(outlet.demand.low) else findings.warn
                say(Code.NO_WAY, outlet.demand.span, message, hint)


def _is_reached(outlet: Outlet, plant: Plant) -> bool:
    is_brought = any(outlet.item in each.carries for each in plant.geography.lanes_to[str(outlet.place)])
    is_brought |= any(plant.arrivals(outlet.name, each) for each in plant.periods)
    return is_brought or outlet.name in plant.blends or bool(outlet.storage and outlet.storage.opening_stock)


def _stranded_sources(firm: Plant, plant: Plant, findings: Findings) -> None:
    def drawn(each: Plant) -> set[str]:
        names = [name for blend in each.blends.values() for name in blend.ingredients]
        return set(map(each.stated_name, [*names, *(n for p in each.processes.values() for n in p.gives)]))

    for name in sorted((drawn(firm) - drawn(plant)).intersection(firm.sources)):
        message = f"source `{name}` reaches no site that can use it"
        hint = "Add a lane from where it is bought, or check its `at` and each lane's `only`."
        findings.warn(Code.NO_WAY, firm.sources[name].span, message, hint)


def _idle_lanes(firm: Plant, plant: Plant, context: Context) -> None:
    for lane in plant.geography.lanes.values():
        if not lane.carries:
            why, hint = _why_idle(lane, plant)
            context.findings.warn(
                Code.NO_WAY, lane.span, f"the lane `{lane.name}` can carry nothing: {why}", hint
            )
        for name in (each for each in firm.mixes if lane.only is None or each in lane.only):
            for why in _why_a_mix_stays(name, lane, firm, context):
                message = f"the lane `{lane.name}` does not carry the mix `{name}`, {why}"
                context.findings.warn(Code.NO_WAY, lane.span, message, "Say what it does carry, with `only`.")


def _why_a_mix_stays(name: str, lane: Lane, firm: Plant, context: Context) -> Iterator[str]:
    sites = context.sites_of[name]
    if len(sites) > 1 and lane.only:
        yield "which is made at several sites"
    elif sites == [lane.origin] and lane.lead and context.places.kind(lane.destination) != "market":
        yield "which must be used in the period in which it is made"


def _why_idle(lane: Lane, plant: Plant) -> tuple[str, str]:
    if lane.lead >= len(plant.periods):
        return "it would arrive after the last period", "Check its `lead`."
    there = {place for _, place in plant.geography.origins.values()}
    if plant.geography.places[lane.destination].kind is PlaceKind.MARKET and lane.destination not in there:
        return (
            f"`{lane.destination}` wants no product",
            f"Add `demand … at {quoted(lane.destination)}` to one.",
        )
    if (
        not any(each.origin == lane.destination for each in plant.geography.lanes.values())
        and lane.destination not in there
    ):
        return f"nothing goes on from `{lane.destination}`", "Add a lane from there, or turn this one round."
    why = f"nothing that `{lane.origin}` can have is of use at `{lane.destination}` or beyond"
    return why, "Check its direction, and its `only`."


def _sold_at_the_gate(firm: Plant, plant: Plant, findings: Findings) -> None:
    has_markets = any(each.kind is PlaceKind.MARKET for each in plant.geography.places.values())
    is_steered = any(
        measure.kind in (MeasureKind.SOLD, MeasureKind.SHIPPED) for measure, *_ in plant.measures_in_use()
    )
    for name, product in firm.products.items() if has_markets and not is_steered else ():
        outlets = [each for each in plant.geography.outlets_of(name) if each.delivers]
        if not any(each.demand for each in outlets) and len({each.price for each in outlets}) <= 1:
            message = f"`{name}` has no demand at a place, so it counts as delivered where it is made"
            hint = "Say where it is wanted: `demand 100 at MARKET`."
            findings.warn(
                Code.NO_EFFECT, product.demand.span if product.demand else product.span, message, hint
            )


def _travelling(name: str, plant: Plant) -> list[Material]:
    return [each for each in map(plant.materials.__getitem__, sorted(plant.members(name))) if each.travels]


def _check_ages_alike(name: str, plant: Plant, findings: Findings) -> None:
    """Otherwise a score would depend on the way that each unit came."""
    stores = [(each.storage, each.span) for each in _travelling(name, plant) if each.storage]
    if len({(tuple(sorted(store.ageing.items())), store.oldest) for store, _ in stores}) > 1:
        message = f"`{name}` travels between places, so its `ageing` and `life` are the same in each store"
        findings.error(Code.FIELDS_DISAGREE, stores[0][1], message, "State the same in each `storage`.")


def _why_not_linear(measure: Measure, plant: Plant) -> str | None:
    if measure.kind not in (MeasureKind.COST, MeasureKind.SPEND):
        return None
    for name in sorted(set(map(plant.stated_name, plant.counted(measure).intersection(plant.sources)))):
        whole = plant.geography.whole_supplies.get(name)
        if measure.place and whole and whole.price_steps:
            return f"the price of `{name}` depends on what all places buy, so one place's part is not linear"
        prices = {each.price and each.price.values for each in _travelling(name, plant)}
        if measure.product and len(prices) > 1:
            return f"the price of `{name}` differs by place, and a product may get it from any of them"
    return None
