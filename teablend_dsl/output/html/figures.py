"""A plan as tables of amounts. All are linear in the plan, so the page can mix two of them."""

from typing import Any

from teablend_dsl.output.html.network import Network, nodes_of
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.records import quality_limits

# Products times periods times qualities. Beyond it, the page would grow too large to mail.
_MOST_WITH_CONTRIBUTIONS = 1_000


def _key(*positions: int) -> str:
    return ",".join(map(str, positions))


def _short(values: list[float]) -> list[float]:
    return [float(f"{value:.12g}") for value in values]


class Figures:
    """Keys are a period, then positions in the page's lists of names."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._materials, self._blends = (
            [*plant.sources, *plant.streams, *plant.mixes],
            [*plant.products, *plant.mixes],
        )
        self._period = {plant.period_name(period): period for period in plant.periods}
        self._source, self._product, self._process, self._quality = (
            {name: index for index, name in enumerate(names)}
            for names in (self._materials, self._blends, plant.processes, plant.qualities)
        )
        self._node = {node: index for index, node in enumerate(nodes_of(plant))}

    def fixed(self, plan: Plan) -> dict[str, Any]:
        """What is the same in every plan."""
        plant, when = self._plant, self._period
        ends = {
            _key(when[period], self._product[product], self._quality[quality]): found
            for (product, period, quality), found in quality_limits(plan.limits).items()
            if product and quality in self._quality and period in when
        }
        return {
            "unit": plant.settings.unit,
            "currency": plant.settings.currency,
            "periods": plant.settings.periods,
            "sources": self._materials,
            "nodes": list(self._node),
            "stored": [
                *(each.storage is not None for each in plant.materials.values()),
                *(each.storage is not None for each in plant.products.values()),
            ],
            "products": self._blends,
            "current": {
                _key(when[batch.period], self._product[batch.name]): {
                    part.source: part.share for part in batch.current.recipe
                }
                for batch in plan.products
                if batch.current
            },
            "qualityUnits": [
                plant.quality_units[each].after("") if each in plant.quality_units else ""
                for each in plant.qualities
            ],
            "powers": [
                plant.blending[each].power if each in plant.blending else None for each in plant.qualities
            ],
            "processes": list(plant.processes),
            "qualities": plant.qualities,
            "inPercent": [
                quality in plant.percent_qualities and quality not in plant.quality_units
                for quality in plant.qualities
            ],
            "costLabels": list(words.COST_LABELS.values()),
            "qualityLimits": ends,
            "supply": {
                _key(when[each.period], self._source[each.name]): [each.supply]
                for each in plan.sources
                if each.supply is not None
            },
            "capacity": {
                _key(when[each.period], self._process[each.name]): [
                    each.capacity,
                    each.overtime_capacity or 0,
                ]
                for each in plan.processes
                if each.capacity is not None
            },
        }

    def of(self, plan: Plan) -> dict[str, Any]:
        has_room = len(plan.products) * len(self._plant.qualities) <= _MOST_WITH_CONTRIBUTIONS
        tables: dict[str, dict[str, list[float]]] = {
            name: {} for name in ("buy", "recipe", "quality", "load", "made", "gives", "below")
        }
        for each in (*plan.sources, *plan.streams):
            if any(amounts := [each.bought, each.used, each.stock, each.spend]):
                tables["buy"][_key(self._period[each.period], self._source[each.name])] = amounts
        for load in plan.processes:
            tables["load"][_key(self._period[load.period], self._process[load.name])] = [
                load.regular,
                load.overtime,
                load.loss,
            ]
        for batch in (*plan.products, *plan.mixes):
            where, made = (self._period[batch.period], self._product[batch.name]), batch.amount
            tables["made"][_key(*where)] = [batch.cost, batch.stock]
            for part in batch.recipe:
                tables["recipe"][_key(*where, self._source[part.source])] = [part.used, part.share * made]
                if has_room:
                    tables["gives"][_key(*where, self._source[part.source])] = [
                        made * part.gives.get(each, 0.0) for each in self._plant.qualities
                    ]
            for quality, value in batch.quality.items():
                aim, blending = batch.targets.get(quality), self._plant.blending.get(quality)
                below = made * batch.denominators.get(quality, 1.0)
                tables["below"][_key(*where, self._quality[quality])] = [below]
                tables["quality"][_key(*where, self._quality[quality])] = [
                    made,
                    below * (blending.index(value) if blending else value),
                    *([] if aim is None else [made * aim]),
                ]
        tables["flow"] = {
            _key(self._period[period], self._node[start], self._node[end]): [amount]
            for (period, start, end), amount in Network(self._plant, plan).flows.items()
        }
        return {
            "values": [goal.value for goal in plan.objectives.values()],
            "money": [*(plan.costs[part] for part in words.COST_LABELS), plan.revenue],
            "standing": words.standing(plan),
            "proved": plan.status == "optimal",
            "tables": {
                name: {key: _short(values) for key, values in table.items()} for name, table in tables.items()
            },
        }
