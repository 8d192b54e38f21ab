"""What a later model needs of this plan: its recipes, its closing stocks, and what each period did."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.futures import Futures
from teablend_dsl.plant.past import Handover, PastPeriod, RecipeLine, Tally, Underway
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.analysis import Analysis
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.contents import Contents, Production


def handover(plan: Contents, ledger: Ledger) -> Handover:
    assert plan.run
    plant = ledger.plant
    by_age = {name: ledger.stock_by_age(each) for name, each in plant.materials.items() if each.storage}
    stores = {name: each.storage for name, each in plant.products.items()}
    stores |= {name: each.storage for name, each in plant.geography.outlets.items()}
    by_age |= {
        name: [[ledger.accounts[name, period].stock] for period in plant.periods]
        for name, each in stores.items()
        if each
    }
    tallies = _Tallies(ledger)
    periods = (
        PastPeriod(
            name,
            {store: tuple(held[period]) for store, held in by_age.items()},
            tallies.of(period),
            {each.key: _of_sources(each.quality, plant) for each in plan.tanks if each.period == name},
            tuple(_underway(ledger, period)),
        )
        for period, name in enumerate(plant.settings.periods)
    )
    done = plant.past.done if plant.past else {}
    before = (Tally(*each[:3], amount, each.place, each.destination) for each, amount in done.items())
    return Handover(plan.run.id, plant.settings.unit, tuple(_recipes(plan)), tuple(periods), tuple(before))


def _of_sources(scores: Mapping[str, float], plant: Plant) -> dict[str, float]:
    return {quality: score for quality, score in scores.items() if quality not in plant.of_blend}


def _underway(ledger: Ledger, after: int) -> Iterator[Underway]:
    plant = ledger.plant
    for cargo in plant.underway:
        if cargo.due > after + 1:
            yield cargo._replace(due=cargo.due - after - 1)
    for name, item, period, age, amount in ledger.decisions.consignments:
        lane = plant.geography.lanes[name]
        if period <= after < period + lane.lead:
            yield Underway(
                lane.origin, lane.destination, item, period + lane.lead - after, age + lane.lead, amount
            )


def handover_of_commitments(plan: Contents, first: Ledger, futures: Futures) -> Handover:
    """With scenarios, only what is the same in all is sure to be done."""
    own = handover(replace(plan.scenarios[0].plan, run=plan.run), first)
    sure = 1 + max((each.until for each in futures.commitments if each.until is not None), default=-1)
    kept = {each.product for each in plan.commitments if each.kind == "recipe"}
    periods = [each.name for each in own.periods[:sure]]
    recipes = tuple(each for each in own.recipes if each.product in kept or each.period in periods)
    return replace(own, recipes=recipes, periods=own.periods[:sure], has_scenarios=True)


def _recipes(plan: Contents) -> Iterator[RecipeLine]:
    """Where several sites make a product, its recipe is that of all of it together."""
    makes = defaultdict[tuple[str, str | None], list[Production]](list)
    for made in (*plan.products, *plan.mixes):
        makes[made.name, made.period].append(made)
    for key, sites in makes.items():
        whole, parts = sum(each.amount for each in sites), defaultdict[str, list[tuple[float, float]]](list)
        for made in sites:
            for part in made.recipe:
                parts[part.source].append((part.used, part.share * (made.amount / whole)))
        for source, found in parts.items():
            yield RecipeLine(*key, source, sum(used for used, _ in found), sum(share for _, share in found))


class _Tallies:
    """Groups are tallied too, since a lot that was in one may be gone from the next model."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._plant, self._analysis = ledger, ledger.plant, Analysis(ledger)
        self._groups = defaultdict[str, list[str]](list)
        for group, members in self._plant.groups.items():
            for name in members:
                self._groups[name].append(group)

    def of(self, period: int) -> tuple[Tally, ...]:
        sums = defaultdict[Measure, float](float)
        plant = self._plant
        for names, tally in (
            (plant.blends, self._of_blend),
            (plant.materials, self._of_material),
            (plant.processes, self._of_process),
        ):
            for name in names:
                for each in tally(name, period):
                    for measure in self._as_stated(each, plant.place_of(name)):
                        sums[measure] += each.amount
        for each in self._of_places(period):
            sums[each.measure] += each.amount
        sums[Measure(MeasureKind.COST)] = self._ledger.paid[period]
        sums[Measure(MeasureKind.REVENUE)] = self._ledger.earned[period]
        return tuple(
            Tally(*key[:3], amount, key.place, key.destination) for key, amount in sums.items() if amount
        )

    def _as_stated(self, tally: Tally, place: str | None) -> list[Measure]:
        """It counts for the firm, and for its place."""
        subject, product = (name and self._plant.stated_name(name) for name in (tally.subject, tally.product))
        return [Measure(tally.kind, subject, product, place=each) for each in dict.fromkeys((None, place))]

    def _of_places(self, period: int) -> Iterator[Tally]:
        ledger, geography = self._ledger, self._plant.geography
        for outlet in geography.outlets.values():
            account = ledger.accounts[outlet.name, period]
            for place in (None, outlet.place):
                yield Tally(MeasureKind.STOCK, outlet.item, None, account.stock, place)
                for owner in (outlet.item, None) if outlet.delivers else ():
                    yield Tally(MeasureKind.SOLD, None, owner, account.used, place)
        for lane in geography.lanes.values():
            traffic = ledger.traffic.get((lane.name, period))
            for item, amount in traffic.amounts.items() if traffic else ():
                for subject in (item, None, *self._groups[located(item, lane.origin)]):
                    yield Tally(MeasureKind.SHIPPED, subject, None, amount)
                    yield Tally(MeasureKind.SHIPPED, subject, None, amount, lane.origin, lane.destination)

    def _subjects(self, material: str, in_whole: bool = True) -> list[str | None]:
        return [material, *self._groups[material], *([None] if in_whole else [])]

    def _of_blend(self, name: str, period: int) -> Iterator[Tally]:
        ledger, plant, blend = self._ledger, self._plant, self._plant.blends[name]
        owners = [name] if blend.is_mix else [name, None]
        for source, part in ledger.recipes[name, period].items():
            price = ledger.price_paid(plant.sources[source], name, period) if source in plant.sources else 0
            for subject in self._subjects(source):
                yield Tally(MeasureKind.USED, subject, name, part.used)
                yield Tally(MeasureKind.SPEND, subject, name, part.used * price)
                yield Tally(MeasureKind.COUNT, subject, name, 1.0)
                yield from (Tally(MeasureKind.MADE, subject, owner, part.finished) for owner in owners)
        for quality in (each for each in plant.qualities if each not in plant.of_blend):
            total = self._analysis.total(quality, [name], period).value
            yield from (Tally(MeasureKind.TOTAL, quality, owner, total) for owner in owners)
        if not (blend.is_mix or plant.geography.places):
            account = ledger.accounts[name, period]
            yield from (Tally(MeasureKind.SOLD, None, owner, account.used) for owner in owners)
            yield Tally(MeasureKind.STOCK, name, None, account.stock)

    def _of_material(self, name: str, period: int) -> Iterator[Tally]:
        plant = self._plant
        account, is_source = self._ledger.accounts[name, period], name in plant.sources
        for subject in self._subjects(name, is_source):
            yield Tally(MeasureKind.USED, subject, None, account.used)
        for subject in self._subjects(name, name not in plant.mixes):
            yield Tally(MeasureKind.BOUGHT, subject, None, account.came * is_source)
            yield Tally(MeasureKind.GIVEN, subject, None, account.came * (name in plant.streams))
            yield Tally(MeasureKind.SPEND, subject, None, account.spend)
            yield Tally(MeasureKind.STOCK, subject, None, account.stock)
            yield Tally(MeasureKind.SURPLUS, subject, None, account.surplus)
            yield Tally(MeasureKind.COUNT, subject, None, float(bool(account.used)))

    def _of_process(self, name: str, period: int) -> Iterator[Tally]:
        for served, work in self._ledger.work[name, period].items():
            for owner in (served, None):
                yield Tally(MeasureKind.LOAD, name, owner, work.regular + work.overtime)
                yield Tally(MeasureKind.OVERTIME, name, owner, work.overtime)
        for source, amount in self._ledger.takes[name, period].items():
            yield from (Tally(MeasureKind.TAKEN, each, name, amount) for each in self._subjects(source))
