"""The pass that turns a plant with places into one network: a material, a process or a blend at each place.

Only what can be had at a place, and be of use there or further on, comes to be there.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, MaterialKind, Storage
from teablend_dsl.plant.places import Geography, Lane, Outlet, Place, located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.routes import Routes, of_use, reached
from teablend_dsl.plant.sited_aims import with_aims_sited
from teablend_dsl.plant.stated import ScopedValue

Value = TypeVar("Value")


class Siting(NamedTuple):
    """What is stated of each thing at each place: by its name, and then by the place. Names are as stated."""

    places: Mapping[str, Place]
    lanes: Mapping[str, Lane]
    materials: Mapping[str, Mapping[str, Material]]
    """Sources and streams, at every site and depot."""
    processes: Mapping[str, Mapping[str, Process]]
    blends: Mapping[str, Mapping[str, Blend]]
    outlets: Mapping[str, Mapping[str, Outlet]]
    whole_demands: Mapping[str, Outlet]


def at_places(plant: Plant, siting: Siting) -> Plant:
    """`plant` is the firm as a whole."""
    return with_aims_sited(_Network(plant, siting).plant())


class _Network:
    def __init__(self, firm: Plant, siting: Siting) -> None:
        self._firm, self._siting = firm, siting
        self._routes = Routes(siting.places, siting.lanes.values(), len(firm.periods))
        self._starts: dict[str, set[str]] = {}
        """For each material and product: where it is bought, given, made or in stock at the start."""
        self._had: dict[str, set[str]] = {}
        """And where it can get to."""
        self._awaited = defaultdict[str, set[str]](set)
        """And where some is on its way to, from the plan that is continued."""
        for each in firm.underway:
            self._awaited[each.item].update({each.destination}.intersection(siting.places))
        self._find_materials()
        self._ingredients: dict[tuple[str, str], list[str]] = {}
        for name in firm.blends:
            self._find_sites(name)
        self._lanes: dict[str, list[Lane]] = {}
        self._there: dict[str, list[str]] = {}
        self._origins: dict[str, tuple[str, str]] = {}
        self._find_lanes()

    def _open_lanes(self, item: str) -> list[Lane]:
        if item not in self._firm.mixes:
            return self._routes.open_to(item, item in self._firm.products)
        # With a lead, or from several sites, those who draw a mix would not share one recipe.
        sites = list(self._siting.blends[item])
        lanes = self._routes.open_to(item) if len(sites) == 1 else []
        return [each for each in lanes if not each.lead and each.destination not in sites]

    def _start(self, item: str, places: Iterable[str]) -> None:
        self._starts.setdefault(item, set()).update(places, self._awaited[item])
        self._had[item] = reached(self._starts[item], self._open_lanes(item))

    def _find_materials(self) -> None:
        for name, by_place in self._siting.materials.items():
            self._start(name, (place for place, each in by_place.items() if _begins_here(each)))
        while fresh := [
            (stream, site)
            for by_site in self._siting.processes.values()
            for site, process in by_site.items()
            for material, parts in process.gives.items()
            for stream in parts
            if site in self._had[material] and site not in self._starts[stream]
        ]:
            for stream, site in fresh:
                self._start(stream, [site])

    def _find_sites(self, name: str) -> None:
        """Mixes come before all that use them."""
        sites = []
        for site, blend in self._siting.blends[name].items():
            found = [each for each in blend.ingredients if site in self._had[each]]
            if (found or _opens(_store_of(blend))) and not (
                blend.recipe and len(found) < len(blend.ingredients)
            ):
                self._ingredients[name, site] = found
                sites.append(site)
        outlets = self._siting.outlets.get(name, {})
        self._start(name, [*sites, *(place for place, each in outlets.items() if _opens(each.storage))])

    def _find_lanes(self) -> None:
        siting, ends, bound = self._siting, defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for (name, site), ingredients in self._ingredients.items():
            bound[name].add(site)
            for each in ingredients:
                ends[each].add(site)
        for by_site in siting.processes.values():
            for site, process in by_site.items():
                for name, parts in self._gives(process, site).items():
                    ends[name].add(site)
                    for stream in parts:
                        bound[stream].add(site)
        for name, by_place in siting.materials.items():
            ends[name].update(place for place, each in by_place.items() if each.storage or each.surplus)
            bound[name].update(place for place, each in by_place.items() if _has_duties(each))
        for name, outlets in siting.outlets.items():
            ends[name].update(place for place, each in outlets.items() if each.delivers or each.storage)
            bound[name].update(
                place for place, each in outlets.items() if each.demand or _is_bound(each.storage)
            )
        order = {name: index for index, name in enumerate(siting.places)}
        for name, starts in self._starts.items():
            lanes = self._lanes[name] = of_use(self._open_lanes(name), starts, ends[name])
            there = (starts & ends[name]) | bound[name] | {place for each in lanes for place in each[:2]}
            self._there[name] = sorted(there, key=order.__getitem__)

    def _gives(self, process: Process, site: str) -> dict[str, Mapping[str, tuple[float, ...]]]:
        return {name: parts for name, parts in process.gives.items() if site in self._had[name]}

    def _at(self, name: str, place: str) -> str:
        self._origins[found := located(name, place)] = name, place
        return found

    def _drawn(self, name: str, site: str) -> str:
        """A mix that has come by a lane is still that of the site which made it."""
        is_brought = name in self._firm.mixes and len(self._siting.blends[name]) == 1
        return located(name, next(iter(self._siting.blends[name])) if is_brought else site)

    def _is_had(self, name: str, site: str) -> bool:
        return site in self._there.get(name, ()) and site in self._had[name]

    def _by_material(self, values: Mapping[str, Value], site: str) -> dict[str, Value]:
        return {self._drawn(name, site): each for name, each in values.items() if self._is_had(name, site)}

    def _materials(self, names: Collection[str], site: str) -> list[str]:
        return list(self._by_material(dict.fromkeys(names), site))

    def _by_blend(self, values: Mapping[str, Value], site: str) -> dict[str, Value]:
        return {
            located(name, site): each for name, each in values.items() if (name, site) in self._ingredients
        }

    def _material(self, stated: Material, place: str) -> Material:
        name, whole = stated.name, self._firm.materials[stated.name]
        travels = place in self._awaited[name] or any(place in each[:2] for each in self._lanes[name])
        storage = stated.storage
        if travels and whole.storage and (whole.storage.ageing or whole.storage.life):
            passing = Storage(
                None, None, None, None, 0.0, whole.storage.ageing, whole.storage.life, keeps=False
            )
            storage = (storage or passing)._replace(travels=True)
        spreads = {
            (product and located(product, place), quality): each
            for (product, quality), each in stated.spreads.items()
        }
        return replace(
            stated,
            name=self._at(name, place),
            scores_for=self._by_blend(stated.scores_for, place),
            spreads=spreads,
            only=stated.only and frozenset(located(each, place) for each in stated.only),
            enters_after=stated.enters_after and located(stated.enters_after, place),
            share_for=self._by_blend(stated.share_for, place),
            price_for=self._by_blend(stated.price_for, place),
            supply_for=self._by_blend(stated.supply_for, place),
            storage=storage,
            travels=travels,
        )

    def _scoped(self, value: ScopedValue, site: str) -> ScopedValue:
        pairs = {
            (self._drawn(name, site), located(blend, site)): each
            for (name, blend), each in value.by_pair.items()
            if self._is_had(name, site)
        }
        by_blend, by_material = (
            self._by_blend(value.by_product, site),
            self._by_material(value.by_source, site),
        )
        return ScopedValue(value.plain, by_blend, by_material, pairs)

    def _process(self, stated: Process, site: str) -> Process:
        return stated._replace(
            name=self._at(stated.name, site),
            yields=self._scoped(stated.yields, site),
            costs=self._scoped(stated.costs, site),
            overtime_costs=self._scoped(stated.overtime_costs, site),
            only=stated.only and frozenset(self._materials(stated.only, site)),
            recoveries={quality: self._scoped(each, site) for quality, each in stated.recoveries.items()},
            gives={
                located(name, site): {located(stream, site): each for stream, each in parts.items()}
                for name, parts in self._gives(stated, site).items()
            },
        )

    def _blend(self, stated: Blend, site: str, order: Mapping[str, int]) -> Blend:
        ingredients = sorted(
            self._materials(self._ingredients[stated.name, site], site), key=order.__getitem__
        )
        if current := stated.current:
            shares = {self._drawn(name, site): each for name, each in current.shares.items()}
            self._origins |= {located(name, site): (name, site) for name in current.shares}
            current = current._replace(shares=shares, gone=frozenset(shares).difference(ingredients))
        return replace(
            stated,
            name=self._at(stated.name, site),
            ingredients=tuple(ingredients),
            route=tuple(located(each, site) for each in stated.route),
            recipe=stated.recipe and self._by_material(stated.recipe, site),
            cost_for=self._by_material(stated.cost_for, site),
            load_order=tuple(self._materials(stated.load_order, site)),
            in_vessel=frozenset(self._materials(stated.in_vessel, site)),
            current=current,
            tank=stated.tank
            and stated.tank._replace(heel=replace(stated.tank.heel, name=located(stated.name, site))),
            price=None,
            storage=None,
            why_free=stated.why_free or ("It is stored." if stated.storage else ""),
        )

    def _outlets(self) -> Iterable[Outlet]:
        for name, blend in self._firm.blends.items():
            for place in self._there[name]:
                if not (blend.is_mix and (name, place) in self._ingredients):
                    self._at(name, place)
                    yield self._siting.outlets.get(name, {}).get(place) or Outlet(name, place)

    def _carrying(self) -> dict[str, Lane]:
        items: dict[str, list[str]] = {name: [] for name in self._siting.lanes}
        for item, lanes in self._lanes.items():
            for lane in lanes:
                items[lane.name].append(item)
        return {name: lane._replace(carries=tuple(items[name])) for name, lane in self._siting.lanes.items()}

    def plant(self) -> Plant:
        firm, siting = self._firm, self._siting
        found = [
            self._material(by_place[place], place)
            for name, by_place in siting.materials.items()
            for place in self._there[name]
        ]
        found += [
            replace(
                firm.materials[name], name=self._at(name, site), storage=_store_of(siting.blends[name][site])
            )
            for name, site in self._ingredients
            if name in firm.mixes
        ]
        order = {each.name: index for index, each in enumerate(found)}
        blends = [self._blend(siting.blends[name][site], site, order) for name, site in self._ingredients]
        processes = [
            self._process(each, site)
            for by_site in siting.processes.values()
            for site, each in by_site.items()
            if self._gives(each, site) or not each.gives
        ]
        outlets = {each.name: each for each in self._outlets()}
        members: dict[str, set[str]] = {name: set() for name in (*firm.materials, *firm.products)}
        for name in (*order, *(name for name, each in outlets.items() if each.item in firm.products)):
            members[self._origins[name][0]].add(name)
        whole = {
            name: each
            for name, each in firm.sources.items()
            if each.supply or each.supply_overall or each.supply_for or each.price_steps
        }
        geography = Geography(
            siting.places,
            self._carrying(),
            outlets,
            self._origins,
            {name: frozenset(each) for name, each in members.items()},
            whole,
            siting.whole_demands,
        )
        return replace(
            firm,
            materials={each.name: each for each in found},
            processes={each.name: each for each in processes},
            blends={each.name: each for each in blends},
            groups={
                group: frozenset(each for name in names for each in members[name])
                for group, names in firm.groups.items()
            },
            geography=geography,
        )


def _store_of(mix: Blend) -> Storage | None:
    return mix.tank.storage if mix.tank else None


def _opens(storage: Storage | None) -> bool:
    return bool(storage and storage.opening_stock)


def _is_bound(storage: Storage | None) -> bool:
    return _opens(storage) or bool(storage and storage.closing)


def _begins_here(material: Material) -> bool:
    return (material.kind is MaterialKind.SOURCE and material.is_sold_here) or _opens(material.storage)


def _has_duties(material: Material) -> bool:
    """A floor must stay in the model even if nothing can meet it, so that the conflict names it."""
    ranges = (material.supply, material.supply_overall, *material.supply_for.values())
    return _is_bound(material.storage) or any(each and any(each.low) for each in ranges)
