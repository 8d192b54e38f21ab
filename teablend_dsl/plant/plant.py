"""The checked model: a network of materials, and of the blends and processes that draw and make them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.frozen import frozen_entity
from teablend_dsl.plant.aims import Disjunction, Limit, Objective, Watched, uses_in
from teablend_dsl.plant.blends import Blend, Done, Tank
from teablend_dsl.plant.forms import OVER_SCENARIOS, Form, Measure, MeasureKind
from teablend_dsl.plant.futures import Futures
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.past import Past, Underway
from teablend_dsl.plant.places import Geography, Lane, Outlet, located
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.qualities import Blending, Computation, computed_score
from teablend_dsl.plant.timeline import Timeline
from teablend_dsl.plant.tradeoff import TradeOff
from teablend_dsl.plant.units import Notation, Unit


class Settings(NamedTuple):
    title: str = ""
    unit: str = ""
    currency: str = ""
    whole_route: bool = False
    periods: tuple[str, ...] = ()
    discount: float = 0.0


@frozen_entity
class Plant:
    span: Span
    settings: Settings
    timeline: Timeline
    qualities: tuple[str, ...]
    processes: Mapping[str, Process]
    materials: Mapping[str, Material]
    """Sources, streams and mixes."""
    groups: Mapping[str, frozenset[str]]
    blends: Mapping[str, Blend]
    """Mixes and products. A mix stands before all that use it."""
    computed: Mapping[str, Computation] = field(default_factory=dict)
    blending: Mapping[str, Blending] = field(default_factory=dict)
    of_blend: Mapping[str, tuple[Form, Form | None]] = field(default_factory=dict)
    """Each quality that is not an average of scores: a form of the blend's averages, or one over another."""
    bases: Mapping[str, str] = field(default_factory=dict)
    """For each quality that is `of` another, such as dry matter, that other."""
    quality_units: Mapping[str, Unit] = field(default_factory=dict)
    percent_qualities: frozenset[str] = frozenset()
    limits: tuple[Limit, ...] = ()
    disjunctions: tuple[Disjunction, ...] = ()
    objectives: tuple[Objective, ...] = ()
    """Those that are traded."""
    tie_breakers: tuple[Objective, ...] = ()
    watched: tuple[Watched, ...] = ()
    divisors: Mapping[tuple[str, int], Mapping[str, float]] = field(default_factory=dict)
    """By blend and period: the fixed number by which the miss of each ratio quality is divided."""
    trade_off: TradeOff | None = None
    history: tuple[Done, ...] = ()
    """The supplies and demands are what it leaves."""
    past: Past | None = None
    """The opening stocks and the `overall` limits take account of it."""
    geography: Geography = field(default_factory=Geography)
    futures: Futures | None = None
    """With them, the other fields are the base that each scenario starts from. That is not planned."""
    inputs: tuple[Path, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    @cached_property
    def sources(self) -> dict[str, Material]:
        return {name: each for name, each in self.materials.items() if each.kind is MaterialKind.SOURCE}

    @cached_property
    def streams(self) -> dict[str, Material]:
        return {name: each for name, each in self.materials.items() if each.kind is MaterialKind.STREAM}

    @cached_property
    def products(self) -> dict[str, Blend]:
        return {name: each for name, each in self.blends.items() if not each.is_mix}

    @cached_property
    def mixes(self) -> dict[str, Blend]:
        return {name: each for name, each in self.blends.items() if each.is_mix}

    @cached_property
    def tanks(self) -> dict[str, Tank]:
        return {name: each.tank for name, each in self.blends.items() if each.tank}

    @cached_property
    def after_tanks(self) -> frozenset[str]:
        """The tanks, and every blend that can draw on one."""
        found = set(self.tanks)
        for name, blend in self.blends.items() if found else ():
            if not found.isdisjoint(blend.ingredients):
                found.add(name)
        return frozenset(found)

    @property
    def periods(self) -> range:
        """The nodes of the timeline."""
        return range(len(self.timeline.nodes))

    @property
    def all_objectives(self) -> tuple[Objective, ...]:
        return (*self.objectives, *self.tie_breakers)

    @property
    def all_limits(self) -> tuple[Limit, ...]:
        """With the sides of the disjunctions, which need not all hold."""
        return (*self.limits, *(limit for each in self.disjunctions for limit in each.limits))

    def ratio_of(self, quality: str, blend: str) -> tuple[Form, Form]:
        """Any quality as one form of a blend's averages over another."""
        ones, zeros = ((each,) * len(self.periods) for each in (1.0, 0.0))
        own = Form({Measure(MeasureKind.AVERAGE, quality): ones}, zeros)
        above, below = (
            Form(
                {each._replace(product=blend): weights for each, weights in form.terms.items()}, form.constant
            )
            if form
            else Form({}, ones)
            for form in self.of_blend.get(quality, (own, None))
        )
        return above, below

    def divisor(self, quality: str | None, blend: str | None, periods: Sequence[int]) -> float:
        """1, unless the quality is a ratio. Over several periods, it is the mean."""
        found = [self.divisors.get((blend or "", each), {}).get(quality or "", 1.0) for each in periods]
        return sum(found) / len(found)

    def period_name(self, period: int | None) -> str | None:
        return None if period is None else self.timeline.nodes[period].name

    @property
    def underway(self) -> tuple[Underway, ...]:
        """What the plan that is continued had sent, and is still to arrive."""
        return self.past.underway if self.past else ()

    def arrivals(self, name: str, period: int) -> list[Underway]:
        """By `located` name."""
        return self._arrivals.get((name, period), [])

    @cached_property
    def _arrivals(self) -> dict[tuple[str, int], list[Underway]]:
        found: dict[tuple[str, int], list[Underway]] = {}
        for each in self.underway:
            found.setdefault((each.end, each.due - 1), []).append(each)
        return found

    def greatest_age(self, material: Material, period: int) -> int:
        """The most periods that a material which ages can have been in store. 0 for any other."""
        if not (material.storage and material.ageing):
            return 0
        return int(
            min(self.timeline.depth(period) + material.storage.oldest_at_start, material.storage.oldest)
        )

    def stated_name(self, name: str) -> str:
        return self.geography.origins.get(name, (name,))[0]

    def stated_names(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(map(self.stated_name, names)))

    def place_of(self, name: str) -> str | None:
        """Of a material, a process, a blend or an outlet."""
        return self.geography.origins.get(name, (name, None))[1]

    def is_at(self, name: str, place: str | None) -> bool:
        return place is None or self.place_of(name) == place

    def members(self, subject: str | None) -> frozenset[str]:
        """The materials that a material, a group or nothing stands for, at all places."""
        if subject is None:
            return frozenset(self.materials)
        if subject in self.groups:
            return self.groups[subject]
        return self.geography.members.get(subject, frozenset([subject]))

    def counted(self, measure: Measure) -> frozenset[str]:
        """The materials that a measure is of. Over the whole plant, a bare one counts nothing twice."""
        if measure.subject is not None or measure.product is not None:
            return self.members(measure.subject)
        if measure.kind in (MeasureKind.USED, MeasureKind.BOUGHT, MeasureKind.SPEND):
            return frozenset(self.sources)
        return frozenset([*self.sources, *self.streams])

    def running(self, process: str, place: str | None) -> list[str]:
        """The processes that a stated one has become."""
        return [
            each for each in self.processes if self.stated_name(each) == process and self.is_at(each, place)
        ]

    def asking(self, owner: str) -> Blend | Outlet:
        """What has the demand of that name."""
        geography = self.geography
        return geography.outlets.get(owner) or geography.whole_demands.get(owner) or self.blends[owner]

    def delivering(self, measure: Measure) -> list[str]:
        """The products, or with places their outlets, whose deliveries a measure covers."""
        if not self.geography.places:
            return [each.name for each in self.covered(measure)]
        outlets: Iterable[Outlet] = self.geography.outlets.values()
        outlets = self.geography.outlets_of(measure.product) if measure.product else outlets
        return [each.name for each in outlets if each.delivers and measure.place in (None, each.place)]

    def carrying(self, measure: Measure) -> Iterator[tuple[Lane, str]]:
        """Each lane, with each thing on it, that `shipped` covers."""
        items = measure.subject and {measure.subject, *map(self.stated_name, self.members(measure.subject))}
        for lane in self.geography.lanes.values():
            if measure.place in (None, lane.origin) and measure.destination in (None, lane.destination):
                yield from ((lane, item) for item in lane.carries if not items or item in items)

    def notation_of(self, quality: str) -> Notation:
        unit = self.quality_units.get(quality)
        return Notation(unit.name) if unit else Notation(percent=quality in self.percent_qualities)

    def notation(self, limit: Limit) -> Notation:
        sole = limit.sole_measure
        if limit.notation != Notation() or not sole:
            return limit.notation
        if sole.kind is MeasureKind.AVERAGE:
            return self.notation_of(str(sole.subject))
        return Notation(percent=sole.kind in (MeasureKind.SHARE, MeasureKind.CONTENT, MeasureKind.CHANGE))

    def covered(self, measure: Measure) -> list[Blend]:
        if measure.product in self.blends:
            return [self.blends[str(measure.product)]]
        names = self.products if measure.product is None else sorted(self.members(measure.product))
        return [
            self.blends[each] for each in names if each in self.blends and self.is_at(each, measure.place)
        ]

    def drawing(self, measure: Measure) -> list[Blend]:
        """The blends whose draws a measure covers: with no product, the mixes too."""
        if measure.product:
            return self.covered(measure)
        return [each for each in self.blends.values() if self.is_at(each.name, measure.place)]

    def ingredient(self, blend: str, stated: str) -> str:
        """The material that a blend draws by that name. A mix may have been made at another site."""
        here = located(stated, self.place_of(blend))
        return here if here in self.materials else min(self.members(stated), default=stated)

    def can_follow(self, material: Material, blend: Blend) -> bool:
        """Whether the blend's route has the place at which the material enters."""
        return bool(blend.recipe) or material.enters_after in (None, *blend.route)

    def steps(self, material: Material, blend: Blend) -> Iterator[Process]:
        """The processes that a material passes on its way into a blend."""
        entry = None if blend.recipe else material.enters_after
        for name in blend.route[0 if entry is None else blend.route.index(entry) + 1 :]:
            process = self.processes[name]
            if process.only is None or material.name in process.only:
                yield process

    def kept(self, material: Material, blend: Blend) -> float:
        """The finished amount that one unit drawn gives."""
        if blend.recipe:
            return 1 / sum(blend.recipe.values())
        return material.own_yield * math.prod(
            step.yield_of(material.name, blend.name) for step in self.steps(material, blend)
        )

    def ways(self, blend: Blend) -> Iterator[tuple[Material, tuple[Blend, ...]]]:
        """Each source or stream that can end up in a blend, with the blends that it goes through in turn."""
        if blend.tank and blend.tank.storage.opening_stock:
            yield blend.tank.heel, (blend,)
        for material in map(self.materials.__getitem__, blend.ingredients):
            if material.kind is MaterialKind.MIX:
                yield from ((origin, (*way, blend)) for origin, way in self.ways(self.blends[material.name]))
            else:
                yield material, (blend,)

    def score(
        self, quality: str, material: Material, way: Sequence[Blend], period: int, age: int = 0
    ) -> float | None:
        """What a material gives to each finished unit of the last blend of its way, in the natural unit."""
        if quality not in self.computed:
            return self._stated_score(quality, material, way, period, age)
        return computed_score(
            quality, self.computed, lambda each: self._stated_score(each, material, way, period, age), period
        )

    def heel_score(self, quality: str, tank: Tank) -> float | None:
        """That of a tank's opening stock."""
        scores = tank.heel.scores
        return computed_score(
            quality, self.computed, lambda each: scores[each][0] if each in scores else None, 0
        )

    def _stated_score(
        self, quality: str, material: Material, way: Sequence[Blend], period: int, age: int
    ) -> float | None:
        if (stated := material.score(quality, way[0].name)) is None:
            return None
        aged = 0.0
        if age and quality in material.ageing:
            aged = sum(map(material.ageing[quality].__getitem__, self.timeline.latest(period, age)))
        return (stated[period] + aged) * self.recovered(quality, material, way, period)

    def recovered(self, quality: str, material: Material, way: Sequence[Blend], period: int) -> float:
        """What the recoveries on its way multiply a score by."""
        factor = 1.0
        for blend in way if quality in self.with_recovery else ():
            for step in self.steps(material, blend):
                if recovery := step.recovery_of(quality, material.name, blend.name):
                    factor *= recovery.values[period] / step.yield_of(material.name, blend.name)
            material = self.materials.get(blend.name, material)
        return factor

    @cached_property
    def with_recovery(self) -> frozenset[str]:
        return frozenset(quality for process in self.processes.values() for quality in process.recoveries)

    @cached_property
    def varying(self) -> frozenset[str]:
        """The qualities that have an `sd` in some material."""
        return frozenset(
            q for each in self.materials.values() for (_, q), sd in each.spreads.items() if any(sd)
        )

    @cached_property
    def risks(self) -> list[Measure]:
        """The measures that range over the scenarios. Every scenario has them in the same order."""
        return list(dict.fromkeys(each for each, *_ in self.measures_in_use() if each.kind in OVER_SCENARIOS))

    def mean_of(self, number: "Callable[[Plant], float]") -> float:
        """Over any scenarios."""
        if not self.futures:
            return number(self)
        return float(f"{math.fsum(each.chance * number(each.plant) for each in self.futures.scenarios):.14g}")

    def in_scenario(self, name: str) -> "Plant":
        assert self.futures
        return replace(self.futures.named(name).plant, inputs=self.inputs, warnings=self.warnings)

    def measures_in_use(self) -> Iterator[tuple[Measure, bool, bool, Span]]:
        """Each measure in a limit or an objective, and whether that use gains from a higher value, or a
        lower.
        """
        for limit in self.all_limits:
            yield from uses_in(limit.multiplied_out(), limit.sense, limit.span)
        for goal in self.all_objectives:
            yield from uses_in(goal.form, goal.no_worse, goal.span)
            if goal.denominator:
                yield from uses_in(goal.denominator, "<=" if goal.maximize else ">=", goal.span)
