"""The ledgers of all scenarios: their means, their extremes, and whether they keep the commitments."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.formulation.decisions import Decisions
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.futures import Pledge
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.faults import TOLERANCE, as_claimed, fault, faults
from teablend_dsl.results.audit.ledger import Ledger, Sum
from teablend_dsl.results.audit.measuring import Evaluator


class AllOutcomes:
    def __init__(self, plant: Plant, decisions: Sequence[Decisions]) -> None:
        assert plant.futures
        self.plant, self.futures = plant, plant.futures
        self.chances = [each.chance for each in self.futures.scenarios]
        self.evaluators = [
            Evaluator(
                Ledger(
                    replace(scenario.plant, divisors=own.divisors) if own.divisors else scenario.plant, own
                ),
                self,
            )
            for scenario, own in zip(self.futures.scenarios, decisions, strict=True)
        ]
        self._risks: dict[tuple[int, tuple[int, ...]], Sum] = {}

    def mean(self, values: Iterable[Sum]) -> Sum:
        pairs = list(zip(self.chances, values, strict=True))
        return Sum(
            math.fsum(p * each.value for p, each in pairs), math.fsum(p * each.size for p, each in pairs)
        )

    def objective(self, index: int) -> Sum:
        return self.mean(each.objective(each.plant.all_objectives[index]) for each in self.evaluators)

    def risk(self, index: int, periods: Sequence[int]) -> Sum:
        if (key := (index, tuple(periods))) not in self._risks:
            owns = [each.inside(each.plant.risks[index], periods) for each in self.evaluators]
            self._risks[key] = self._over_all(self.plant.risks[index], owns)
        return self._risks[key]

    def _over_all(self, risk: Measure, owns: Sequence[Sum]) -> Sum:
        assert risk.arguments
        if risk.kind is MeasureKind.EXPECTED:
            return self.mean(owns)
        ranked = sorted(zip(owns, self.chances, strict=True), reverse=risk.kind is MeasureKind.HIGHEST)
        size = max(each.size for each in owns)
        if not (tail := risk.arguments.tail):
            return Sum(ranked[0][0].value, size)
        left, value = tail, 0.0
        for own, chance in ranked:
            value += min(left, chance) * own.value
            left -= min(left, chance)
        return Sum(value / tail, size)

    def pledged(self, pledge: Pledge) -> list[Sum]:
        """In each scenario that has it. A recipe that is not made has no shares."""
        (measure, period), found = pledge, []
        for each in self.evaluators:
            amount = each.measure(measure, [period or 0])
            if measure.kind is not MeasureKind.SHARE:
                found.append(amount)
            elif made := each.ledger.made(str(measure.product), period or 0):
                found.append(Sum(amount.value / made, 1.0))
        return found

    def broken_commitments(self) -> Iterator[str]:
        for commitment in self.futures.commitments:
            for found in map(self.pledged, commitment.pledges):
                values = [each.value for each in found]
                if found and max(values) - min(values) > TOLERANCE * 2 * max(each.size for each in found):
                    yield (
                        f"`{commitment.text}` is {exact(min(values))} in one "
                        f"scenario and {exact(max(values))} in another"
                    )

    def faults(self, claimed: Sequence[float], proved: bool) -> list[str]:
        found = [
            f"in scenario {scenario.name}, {text}"
            for scenario, each in zip(self.futures.scenarios, self.evaluators, strict=True)
            for text in faults(each, (), proved)
        ]
        goals = zip(self.plant.all_objectives, claimed, strict=False)
        checks = (
            as_claimed(goal, self.objective(at), value, proved) for at, (goal, value) in enumerate(goals)
        )
        return [
            *found,
            *self.broken_commitments(),
            *filter(None, (fault(each, self.plant) for each in checks)),
        ]
