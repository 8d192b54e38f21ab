"""A plan as tables of amounts. All are linear in the plan, so the page can mix two of them."""

from collections import defaultdict
from typing import Any

from teablend_dsl.output import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Batch, Plan


def _key(*positions: int) -> str:
    return ",".join(map(str, positions))


def _short(values: list[float]) -> list[float]:
    return [float(f"{value:.12g}") for value in values]


class Figures:
    """Keys are a period, then positions in the page's lists of names."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._period = {plant.period_name(period): period for period in plant.periods}
        self._source, self._product, self._process, self._quality = (
            {name: index for index, name in enumerate(names)}
            for names in (plant.sources, plant.products, plant.processes, plant.qualities)
        )

    def fixed(self, plan: Plan) -> dict[str, Any]:
        """What is the same in every plan."""
        plant, when = self._plant, self._period
        ends = {
            _key(when[period], self._product[product], self._quality[quality]): found
            for (product, period, quality), found in words.quality_limits(plan).items()
            if product and quality in self._quality and period in when
        }
        return {
            "unit": plant.settings.unit,
            "currency": plant.settings.currency,
            "periods": plant.settings.periods,
            "sources": list(plant.sources),
            "semiProducts": [source.enters_after is not None for source in plant.sources.values()],
            "stored": [source.storage is not None for source in plant.sources.values()],
            "products": list(plant.products),
            "processes": list(plant.processes),
            "qualities": plant.qualities,
            "inPercent": [quality in plant.percent_qualities for quality in plant.qualities],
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
        tables: dict[str, dict[str, list[float]]] = {
            name: {} for name in ("buy", "recipe", "quality", "load")
        }
        flows: dict[str, float] = defaultdict(float)
        for each in plan.sources:
            if any(amounts := [each.bought, each.used, each.stock, each.spend]):
                tables["buy"][_key(self._period[each.period], self._source[each.name])] = amounts
        for load in plan.processes:
            tables["load"][_key(self._period[load.period], self._process[load.name])] = [
                load.regular,
                load.overtime,
                load.loss,
            ]
        for batch in plan.products:
            where, made = (self._period[batch.period], self._product[batch.name]), batch.amount
            for part in batch.recipe:
                tables["recipe"][_key(*where, self._source[part.source])] = [part.used, part.share * made]
            for quality, value in batch.quality.items():
                aim = batch.targets.get(quality)
                tables["quality"][_key(*where, self._quality[quality])] = [
                    made,
                    made * value,
                    *([] if aim is None else [made * aim]),
                ]
            self._follow(batch, flows)
        tables["flow"] = {key: [amount] for key, amount in flows.items()}
        return {
            "values": [goal.value for goal in plan.objectives.values()],
            "money": [*(plan.costs[part] for part in words.COST_LABELS), plan.revenue],
            "standing": words.standing(plan),
            "proved": plan.status == "optimal",
            "tables": {
                name: {key: _short(values) for key, values in table.items()} for name, table in tables.items()
            },
        }

    def _follow(self, batch: Batch, flows: dict[str, float]) -> None:
        """Nodes are numbered: the sources, the processes, the products, then loss and gain."""
        plant, period = self._plant, self._period[batch.period]
        processes, products = len(plant.sources), len(plant.sources) + len(plant.processes)
        loss = products + len(plant.products)
        for part in batch.recipe:
            source = plant.sources[part.source]
            steps = [(self._source[source.name], source.own_yield)]
            for step in plant.steps(source, plant.products[batch.name]):
                steps.append((processes + self._process[step.name], step.yield_of(source.name, batch.name)))
            amount = part.used
            for (node, kept), after in zip(
                steps, [*(node for node, _ in steps[1:]), products + self._product[batch.name]], strict=True
            ):
                if kept != 1:
                    flows[_key(period, node, loss) if kept < 1 else _key(period, loss + 1, node)] += (
                        amount * abs(1 - kept)
                    )
                amount *= kept
                if after != node:
                    flows[_key(period, node, after)] += amount
