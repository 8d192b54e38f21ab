"""The qualities of each blend, from its ledger. A mix passes on its one recipe to all that draw on it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from teablend_dsl.plant.forms import Measure
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.qualities import computed_score
from teablend_dsl.results.audit.ledger import Ledger, Part, Sum
from teablend_dsl.results.audit.routes import passed


class Portion(NamedTuple):
    """The finished amount of a blend that began as one source or stream, of one age."""

    material: Material
    amount: float
    age: int
    entered: str
    """The blend that it first went into."""
    names: tuple[str, ...]
    """Itself, and each mix that it has been in. The last is the direct ingredient."""
    recovered: Mapping[str, float]
    """What the recoveries so far multiply each score by."""


class Analysis:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._plant = ledger, ledger.plant
        self._portions: dict[tuple[str, int], list[Portion]] = {}

    def portions(self, blend: str, period: int) -> list[Portion]:
        if (blend, period) not in self._portions:
            parts = self._ledger.recipes[blend, period].items()
            self._portions[blend, period] = [
                each for name, part in parts for each in self._trace(name, part, blend, period)
            ]
        return self._portions[blend, period]

    def _trace(self, name: str, part: Part, blend: str, period: int) -> Iterator[Portion]:
        plant, material, factors = self._plant, self._plant.materials[name], dict[str, float]()
        for process in passed(plant, material, plant.blends[blend]) if plant.with_recovery else ():
            for quality in process.recoveries:
                if recovery := process.recovery_of(quality, name, blend):
                    factors[quality] = (
                        factors.get(quality, 1.0) * recovery.values[period] / process.yield_of(name, blend)
                    )
        if material.kind is not MaterialKind.MIX:
            for age, share in {0: 1 - sum(part.ages.values()), **part.ages}.items():
                if share > 1e-12:
                    yield Portion(material, part.finished * share, age, blend, (name,), factors)
            return
        made = self._ledger.made(name, period)
        for each in self.portions(name, period):
            both = {q: each.recovered.get(q, 1.0) * factors.get(q, 1.0) for q in {*each.recovered, *factors}}
            yield each._replace(
                amount=part.finished * each.amount / made, names=(*each.names, name), recovered=both
            )

    def _score(self, portion: Portion, quality: str, period: int) -> float | None:
        formulas = self._plant.computed
        if quality not in formulas:
            return self._stated_score(portion, quality, period)
        return computed_score(
            quality, formulas, lambda each: self._stated_score(portion, each, period), period
        )

    def _stated_score(self, portion: Portion, quality: str, period: int) -> float | None:
        if (stated := portion.material.score(quality, portion.entered)) is None:
            return None
        score = stated[period]
        if quality in portion.material.ageing:
            for each in self._plant.timeline.latest(period, portion.age):
                score += portion.material.ageing[quality][each]
        return score * portion.recovered.get(quality, 1.0)

    def scored(self, quality: str, blend: str, period: int) -> list[tuple[Portion, float | None]]:
        """Each portion with its score, or its index if the quality blends by one."""
        found = [(each, self._score(each, quality, period)) for each in self.portions(blend, period)]
        blending = self._plant.blending.get(quality)
        if not blending and quality not in self._plant.computed:
            return found
        usable = [
            (each, None if score is None or not math.isfinite(score) else score) for each, score in found
        ]
        return (
            [(each, blending.index(score) if score and score > 0 else None) for each, score in usable]
            if blending
            else usable
        )

    def _is_from(self, portion: Portion, origin: str | None) -> bool:
        return origin is None or portion.names[-1] in self._plant.members(origin)

    def total(self, quality: str, blends: Iterable[str], period: int, origin: str | None = None) -> Sum:
        pairs = [
            (each.amount, score)
            for name in blends
            for each, score in self.scored(quality, name, period)
            if score is not None and self._is_from(each, origin)
        ]
        slack = 1e-4 * sum(amount for amount, _ in pairs) * max((abs(score) for _, score in pairs), default=0)
        return Sum(sum(a * score for a, score in pairs), slack + sum(abs(a * score) for a, score in pairs))

    def contributions(self, quality: str, blend: str, period: int) -> dict[str, float] | None:
        """What each direct ingredient adds to the average, or to its index. None if a score is missing."""
        found, made = defaultdict[str, float](float), self._ledger.made(blend, period)
        for portion, score in self.scored(quality, blend, period):
            if score is None:
                return None
            found[portion.names[-1]] += portion.amount * score / made
        return found or None

    def is_scored(self, measure: Measure, periods: Sequence[int]) -> bool:
        """Whether all that a measure of a quality covers has a score for it."""
        return all(
            score is not None or not self._is_from(each, measure.origin)
            for blend in self._plant.covered(measure)
            for period in periods
            for each, score in self.scored(str(measure.subject), blend.name, period)
        )

    def spread(
        self, quality: str, blends: Sequence[str], periods: Sequence[int], origin: str | None = None
    ) -> float:
        """The standard deviation of the total. All draws of one source in one period vary together."""
        together = defaultdict[tuple[str, int], float](float)
        for period in periods:
            for each in (portion for blend in blends for portion in self.portions(blend, period)):
                sd = each.material.spread(quality, each.entered, period) * each.recovered.get(quality, 1.0)
                together[self._plant.stated_name(each.material.name), period] += (
                    each.amount * sd * self._is_from(each, origin)
                )
        return math.hypot(*together.values())
