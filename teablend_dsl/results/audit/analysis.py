"""The qualities of each blend, from its ledger. A mix passes on its one recipe to all that draw on it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from teablend_dsl.plant.blends import Tank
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
    since: int | None = None
    """If it has been kept in a tank: the period in which it went in, whose scores it has."""
    aged: Mapping[str, float] = MappingProxyType({})
    """What each score has gained in tanks."""


class Analysis:
    def __init__(self, ledger: Ledger, whole: "Analysis | None" = None) -> None:
        """If the ledger holds only a few recipes, the tanks' heels are those of the `whole` plan."""
        self._ledger, self._plant, self._whole = ledger, ledger.plant, whole
        self._scored: dict[tuple[str, str, int], list[tuple[Portion, float | None]]] = {}
        self._heels: dict[str, list[list[Portion]]] = {}
        self._portions: dict[tuple[str, int], list[Portion]] = {}

    def portions(self, blend: str, period: int) -> list[Portion]:
        if (blend, period) not in self._portions:
            parts = self._ledger.recipes[blend, period].items()
            self._portions[blend, period] = [
                each for name, part in parts for each in self._trace(name, part, blend, period)
            ]
        return self._portions[blend, period]

    def contents(self, mix: str, period: int) -> list[Portion]:
        """What is added, and in a tank what was carried in."""
        added = self.portions(mix, period)
        return [*self.heel(mix, period), *added] if mix in self._plant.tanks else added

    def heel(self, name: str, period: int) -> list[Portion]:
        if self._whole:
            return self._whole.heel(name, period)
        found, tank = self._heels.setdefault(name, []), self._plant.tanks[name]
        for now in range(len(found), period + 1):
            amount, before = (
                self._ledger.carried_in(name, tank.storage, now),
                self._plant.timeline.parent(now),
            )
            held = (
                [Portion(tank.heel, 1.0, 0, name, (), {})] if before is None else self.contents(name, before)
            )
            whole = sum(each.amount for each in held)
            found.append([self._kept(each, tank, amount / whole, before, now) for each in held if amount > 0])
        return found[period]

    def _kept(self, portion: Portion, tank: Tank, part: float, before: int | None, now: int) -> Portion:
        aged = dict(portion.aged)
        for quality, steps in tank.ageing.items() if before is not None else ():
            aged[quality] = aged.get(quality, 0.0) + steps[now]
        since = portion.since if portion.since is not None else before or 0
        return portion._replace(amount=portion.amount * part, since=since, aged=aged)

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
        held = self.contents(name, period)
        whole = sum(each.amount for each in held)
        for each in held:
            both = {q: each.recovered.get(q, 1.0) * factors.get(q, 1.0) for q in {*each.recovered, *factors}}
            aged = {quality: gain * factors.get(quality, 1.0) for quality, gain in each.aged.items()}
            amount = part.finished * each.amount / whole
            yield each._replace(amount=amount, names=(*each.names, name), recovered=both, aged=aged)

    def _score(self, portion: Portion, quality: str, period: int) -> float | None:
        formulas, period = self._plant.computed, period if portion.since is None else portion.since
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
        return score * portion.recovered.get(quality, 1.0) + portion.aged.get(quality, 0.0)

    def scored(self, quality: str, blend: str, period: int) -> list[tuple[Portion, float | None]]:
        if (key := (quality, blend, period)) not in self._scored:
            self._scored[key] = self._with_scores(self.portions(blend, period), quality, period)
        return self._scored[key]

    def _with_scores(
        self, portions: Iterable[Portion], quality: str, period: int
    ) -> list[tuple[Portion, float | None]]:
        """Or with their index, if the quality blends by one."""
        found = [(each, self._score(each, quality, period)) for each in portions]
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
        value = size = amount = highest = 0.0
        for name in blends:
            for each, score in self.scored(quality, name, period):
                if score is not None and self._is_from(each, origin):
                    value += each.amount * score
                    size += abs(each.amount * score)
                    amount += each.amount
                    highest = max(highest, abs(score))
        return Sum(value, size + 1e-4 * amount * highest)

    def held(self, measure: Measure, period: int) -> Sum:
        """Of a tank's contents."""
        tank, members = str(measure.product), self._plant.members(measure.origin)
        held = self.contents(tank, period)
        if measure.subject:
            terms = [
                each.amount * (score or 0.0)
                for each, score in self._with_scores(held, measure.subject, period)
            ]
        else:
            terms = [each.amount for each in held if not members.isdisjoint((*each.names, tank))]
        return Sum(sum(terms), self._ledger.amount(sum(map(abs, terms))).size)

    def contributions(self, quality: str, blend: str, period: int) -> dict[str, float] | None:
        """What each direct ingredient adds to the average, or to its index. None if a score is missing.

        A tank's are to its contents, and its heel has the tank's own name.
        """
        heel = self.heel(blend, period) if blend in self._plant.tanks else []
        carried = self._with_scores((each._replace(names=(blend,)) for each in heel), quality, period)
        found, whole = (
            defaultdict[str, float](float),
            self._ledger.made(blend, period) + sum(each.amount for each in heel),
        )
        for portion, score in (*carried, *self.scored(quality, blend, period)):
            if score is None:
                return None
            found[portion.names[-1]] += portion.amount * score / whole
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
                since = period if each.since is None else each.since
                sd = each.material.spread(quality, each.entered, since) * each.recovered.get(quality, 1.0)
                together[self._plant.stated_name(each.material.name), since] += (
                    each.amount * sd * self._is_from(each, origin)
                )
        return math.hypot(*together.values())
