"""What a later model needs of this plan: its recipes, its closing stocks, and what each period did."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.futures import Futures
from teablend_dsl.plant.past import Handover, PastPeriod, RecipeLine, Tally
from teablend_dsl.results.audit.analysis import Analysis
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.contents import Contents, Production


def handover(plan: Contents, ledger: Ledger) -> Handover:
    assert plan.run
    plant = ledger.plant
    by_age = {name: ledger.stock_by_age(each) for name, each in plant.materials.items() if each.storage}
    by_age |= {
        name: [[ledger.accounts[name, period].stock] for period in plant.periods]
        for name, each in plant.products.items()
        if each.storage
    }
    tallies = _Tallies(ledger)
    periods = (
        PastPeriod(name, {store: tuple(held[period]) for store, held in by_age.items()}, tallies.of(period))
        for period, name in enumerate(plant.settings.periods)
    )
    before = (Tally(*each[:3], amount) for each, amount in (plant.past.done if plant.past else {}).items())
    return Handover(plan.run.id, plant.settings.unit, tuple(_recipes(plan)), tuple(periods), tuple(before))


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
        sums = defaultdict[tuple[MeasureKind, str | None, str | None], float](float)
        for each in (*self._of_blends(period), *self._of_materials(period), *self._of_processes(period)):
            sums[each.kind, each.subject, each.product] += each.amount
        sums[MeasureKind.COST, None, None] = self._ledger.paid[period]
        sums[MeasureKind.REVENUE, None, None] = self._ledger.earned[period]
        return tuple(Tally(*key, amount) for key, amount in sums.items() if amount)

    def _subjects(self, material: str, in_whole: bool = True) -> list[str | None]:
        return [material, *self._groups[material], *([None] if in_whole else [])]

    def _of_blends(self, period: int) -> Iterator[Tally]:
        ledger, plant = self._ledger, self._plant
        for name, blend in plant.blends.items():
            owners = [name] if blend.is_mix else [name, None]
            for source, part in ledger.recipes[name, period].items():
                price = (
                    ledger.price_paid(plant.sources[source], name, period) if source in plant.sources else 0
                )
                for subject in self._subjects(source):
                    yield Tally(MeasureKind.USED, subject, name, part.used)
                    yield Tally(MeasureKind.SPEND, subject, name, part.used * price)
                    yield Tally(MeasureKind.COUNT, subject, name, 1.0)
                    yield from (Tally(MeasureKind.MADE, subject, owner, part.finished) for owner in owners)
            for quality in (each for each in plant.qualities if each not in plant.of_blend):
                total = self._analysis.total(quality, [name], period).value
                yield from (Tally(MeasureKind.TOTAL, quality, owner, total) for owner in owners)
            sold = ledger.accounts[name, period].used
            yield from (Tally(MeasureKind.SOLD, None, owner, sold) for owner in owners if not blend.is_mix)
            if blend.storage and not blend.is_mix:
                yield Tally(MeasureKind.STOCK, name, None, ledger.accounts[name, period].stock)

    def _of_materials(self, period: int) -> Iterator[Tally]:
        plant = self._plant
        for name in plant.materials:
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

    def _of_processes(self, period: int) -> Iterator[Tally]:
        for name in self._plant.processes:
            for served, work in self._ledger.work[name, period].items():
                for owner in (served, None):
                    yield Tally(MeasureKind.LOAD, name, owner, work.regular + work.overtime)
                    yield Tally(MeasureKind.OVERTIME, name, owner, work.overtime)
            for source, amount in self._ledger.takes[name, period].items():
                yield from (Tally(MeasureKind.TAKEN, each, name, amount) for each in self._subjects(source))
