"""A plan as flows between the nodes of the plant, for the report's diagram."""

from collections import defaultdict

from teablend_dsl.plant.materials import MaterialKind
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import Load, Production
from teablend_dsl.results.plan import Plan

# A node's kind, then its name.
Node = tuple[str, str]
_LOSS, _GAIN, _SURPLUS = ("loss", "loss"), ("gain", "added in processing"), ("loss", "surplus")
_CARRIED, _CLOSING = ("stock", "from stock"), ("stock", "into stock")


def nodes_of(plant: Plant) -> list[Node]:
    """The sources come first. With places, each node is of all of them together."""
    found = [
        *(_material(plant, name) for name in (*plant.sources, *plant.streams, *plant.mixes)),
        *(("process", plant.stated_name(name)) for name in plant.processes),
        *(("product", plant.stated_name(name)) for name in plant.products),
        *(_LOSS, _GAIN, _SURPLUS, _CARRIED, _CLOSING, ("product", "sold")),
    ]
    return list(dict.fromkeys(found))


def _material(plant: Plant, name: str) -> Node:
    material, name = plant.materials[name], plant.stated_name(name)
    if material.enters_after and material.kind is MaterialKind.SOURCE:
        return "semi-product", f"{name} (semi-product)"
    return material.kind, name


class Network:
    def __init__(self, plant: Plant, plan: Plan) -> None:
        self._plant = plant
        self.flows: dict[tuple[str | None, Node, Node], float] = defaultdict(float)
        """By period, then from where to where."""
        for made in (*plan.mixes, *plan.products):
            self._blend(made)
        for load in plan.processes:
            if plant.processes[load.key].gives:
                self._conversion(load)
        stored = defaultdict[tuple[str | None, Node], float](float)
        kept = {plant.stated_name(name) for name, each in plant.materials.items() if each.storage}
        for each in (*plan.sources, *plan.streams):
            node = _material(plant, each.key)
            self._add(each.period, node, _SURPLUS, each.surplus)
            if each.name in kept and not plan.shown_places:
                stored[each.period, node] += each.bought + each.given - each.used - each.surplus
        for tank in plan.tanks:
            stored[tank.period, _material(plant, tank.key)] += tank.added - tank.drawn
        for (period, node), amount in stored.items():
            self._store(period, node, amount if abs(amount) > 1e-9 else 0.0)

    def over_all_periods(self) -> dict[tuple[Node, Node], float]:
        """What goes into stock and comes out again is no flow of its own."""
        flows: dict[tuple[Node, Node], float] = defaultdict(float)
        for (_, start, end), amount in self.flows.items():
            flows[start, end] += amount
        for node in [start for start, end in flows if end == _CLOSING]:
            both = min(flows[node, _CLOSING], flows[_CARRIED, node])
            flows[node, _CLOSING] -= both
            flows[_CARRIED, node] -= both
        size = max(flows.values(), default=0.0)
        return {arc: amount for arc, amount in flows.items() if amount > 1e-9 * size}

    def in_period(self, period: str | None) -> dict[tuple[Node, Node], float]:
        """None stands for all."""
        if period is None:
            return self.over_all_periods()
        return {(start, end): amount for (when, start, end), amount in self.flows.items() if when == period}

    def _add(self, period: str | None, start: Node, end: Node, amount: float) -> None:
        if amount > 0 and start != end:
            self.flows[period, start, end] += amount

    def _lose(self, period: str | None, node: Node, amount: float) -> None:
        self._add(period, node, _LOSS, amount)
        self._add(period, _GAIN, node, -amount)

    def _store(self, period: str | None, node: Node, amount: float) -> None:
        self._add(period, node, _CLOSING, amount)
        self._add(period, _CARRIED, node, -amount)

    def _blend(self, made: Production) -> None:
        plant, blend = self._plant, self._plant.blends[made.key]
        end = _material(plant, made.key) if blend.is_mix else ("product", made.name)
        for part in made.recipe:
            material, amount = plant.materials[plant.ingredient(made.key, part.source)], part.used
            steps = [(_material(plant, material.name), 1.0 if blend.recipe else material.own_yield)]
            steps += [
                (("process", plant.stated_name(step.name)), step.yield_of(material.name, made.key))
                for step in plant.steps(material, blend)
            ]
            for (node, kept), after in zip(steps, [*(node for node, _ in steps[1:]), end], strict=True):
                self._lose(made.period, node, amount * (1 - kept))
                amount *= kept
                self._add(made.period, node, after, amount)
        if blend.storage:
            self._store(made.period, end, made.amount - made.sold)
            self._add(made.period, end, ("product", "sold"), made.sold)

    def _conversion(self, load: Load) -> None:
        plant, process = self._plant, ("process", load.name)
        for stated, amount in load.inputs.items():
            name = located(stated, load.place)
            self._add(load.period, _material(plant, name), process, amount)
            self._lose(load.period, _material(plant, name), amount / plant.materials[name].own_yield - amount)
        for name, amount in load.outputs.items():
            self._add(load.period, process, _material(plant, located(name, load.place)), amount)
        self._lose(load.period, process, load.loss)
