"""Weights in whole steps, for a load of another size than the plan's batch, that still meet the limits.

A limit's margin, times the amount made, is linear in the weights, or concave with `min`, `max` or a
confidence. So the audit's own figures give its tangents, and a small integer program gives the weights
nearest to the exact ones. Each answer is audited, and one that fails adds its tangents for the next round.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.formulation.decisions import Decisions, Draw
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import COUNTS
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.analysis import Analysis
from teablend_dsl.results.audit.faults import TOLERANCE, check_of, fault
from teablend_dsl.results.audit.ledger import RecipeLedger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.mixer_loads import recipe_rules
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, attempt
from teablend_dsl.solver.solve import solve

_ROUNDS = 12
_SECONDS = 2.0
_WORTH_OF_THE_AMOUNT = 10.0  # against the dearest change of one weight
NO_WEIGHTS = "no weights in whole steps meet its limits"
NOT_FOUND = "no weights in whole steps were found in time"


class Amount(NamedTuple):
    """What a load should finish as, and how far from that is as good."""

    aim: float
    under: float = 0.0
    over: float = 0.0


class Weighed(NamedTuple):
    weights: dict[str, float]
    problem: str = ""
    """If there is one, the weights are the exact ones."""


class _Rule(NamedTuple):
    """`way` times the limit's margin is at least `least`: 0, unless the plan uses a tolerance."""

    limit: Limit
    way: float
    least: float


class Weigher:
    """For one blend in one period. `draws` are the plan's, of it and of the period's mixes."""

    def __init__(
        self, plant: Plant, blend: Blend, period: int, draws: Sequence[Draw], whole: Analysis | None
    ) -> None:
        """`whole` knows the heels, if the plant has tanks."""
        self._of_the_plan = whole
        self._plant, self._blend, self._period = recipe_rules(plant, blend.name), blend, period
        self._of_mixes = [each for each in draws if each.product != blend.name]
        own = [each for each in draws if each.product == blend.name]
        self._draws = {each.source: each._replace(overtime={}) for each in own}
        self._planned = np.array([sum(each.used for each in own if each.source == n) for n in self._draws])
        materials = [plant.materials[name] for name in self._draws]
        self._steps = np.array([value_of(blend.step_of(each), period) for each in materials])
        self._kept = np.array([plant.kept(each, blend) for each in materials])
        self._whole = blend.nominal(period) if blend.fixed else float(self._kept @ self._planned)

    @property
    def has_steps(self) -> bool:
        return bool(self._steps.any())

    def exact(self, amount: float) -> dict[str, float]:
        return self._named(self._planned * amount / self._whole)

    def finished(self, weights: Mapping[str, float]) -> float:
        return float(self._kept @ self._listed(weights))

    def evaluator(self, weights: Mapping[str, float], amount: float) -> Evaluator:
        """As if all that is planned were made in such loads: so a limit on an amount holds in proportion."""
        return self._evaluator(self._listed(weights) * self._whole / amount)

    def weigh(self, amount: Amount, spare: Mapping[str, float], clock: Clock) -> Weighed:
        """`spare` is how much more than its exact weight there is of a source."""
        scale = self._whole / amount.aim
        exact = self._planned / scale
        if np.allclose(self._in_steps(exact), exact, rtol=1e-9, atol=0):
            return Weighed(self._named(self._in_steps(exact)))
        if self._blend.recipe:
            return Weighed(self._named(exact), "its fixed recipe does not come to whole steps")
        rules, weights = list(self._rules()), exact
        matrix, cost = self._program(exact, amount, spare, rules)
        for _ in range(_ROUNDS):
            if rules:
                matrix = matrix.with_linear_rows(self._tangents(rules, weights, scale), are_equations=False)
            found = attempt(solve, matrix, cost, clock.share(1.0, _SECONDS).as_hard_limit().with_gap(0.01))
            if not found.exists:
                return Weighed(self._named(exact), NO_WEIGHTS if found.status == "infeasible" else NOT_FOUND)
            weights = self._in_steps(np.maximum(found.values[: len(exact)], 0.0) * self._units)
            if not weights.any():
                return Weighed(self._named(exact), NO_WEIGHTS)
            margins, sizes = self._margins(rules, weights * scale)
            if (margins >= -TOLERANCE * sizes).all():
                return Weighed(self._named(weights))
        return Weighed(self._named(exact), NOT_FOUND)

    @property
    def _units(self) -> Floats:
        """What one of each column weighs."""
        return np.where(self._steps > 0, self._steps, 1.0)

    def _in_steps(self, weights: Floats) -> Floats:
        return np.where(self._steps > 0, np.round(weights / self._units) * self._steps, weights)

    def _named(self, weights: Floats) -> dict[str, float]:
        return {name: float(f"{each:.12g}") for name, each in zip(self._draws, weights, strict=True) if each}

    def _listed(self, weights: Mapping[str, float]) -> Floats:
        return np.array([weights.get(name, 0.0) for name in self._draws])

    def _evaluator(self, weights: Floats) -> Evaluator:
        own = zip(self._draws.values(), weights.tolist(), strict=True)
        draws = [*self._of_mixes, *(draw._replace(used=used) for draw, used in own if used)]
        return Evaluator(
            RecipeLedger(self._plant, Decisions(draws, [], {}, {}, {}, {})), whole=self._of_the_plan
        )

    def _rules(self) -> Iterator[_Rule]:
        """Of a limit with `or` or `if`, the first side that holds in the plan is kept."""
        planned, limits = self._evaluator(self._planned), list(self._plant.limits)

        def holds(limit: Limit) -> bool:
            return not fault(check_of(planned.reading(limit, self._period)), self._plant)

        for each in self._plant.disjunctions:
            limits += next((side.limits for side in each.sides if all(map(holds, side.limits))), ())
        for limit in limits:
            reading = planned.reading(limit, self._period)
            for way in {">=": [1.0], "<=": [-1.0], "==": [1.0, -1.0]}[limit.sense]:
                used = way * reading.margin.value if reading.margin and reading.tolerance else 0.0
                yield _Rule(limit, way, min(0.0, used))

    def _margins(self, rules: Sequence[_Rule], weights: Floats) -> tuple[Floats, Floats]:
        """Each rule holds if its margin is 0 or more. With it comes its size."""
        evaluator, found = self._evaluator(weights), []
        for limit, way, least in rules:
            margin, size = evaluator.reading(limit, self._period).margin or (0.0, 0.0)
            made = float(self._kept @ weights) if limit.averaged else 1.0
            found.append(((way * margin - least) * made, size * made))
        margins, sizes = np.array(found).reshape(-1, 2).T
        return margins, sizes

    def _tangents(self, rules: Sequence[_Rule], weights: Floats, scale: float) -> list[Linear]:
        """Rows that are at most 0 where the rules hold."""
        margins, sizes = self._margins(rules, weights * scale)
        nudge, columns = 1e-6 * float(weights.sum()), np.arange(len(weights))
        nudged = (self._margins(rules, (weights + nudge * (columns == each)) * scale)[0] for each in columns)
        slopes = np.array([(each - margins) / nudge for each in nudged]).T
        slopes[np.abs(slopes) * nudge < 1e-13 * sizes[:, None]] = 0.0  # only rounding
        ends = margins + 0.1 * TOLERANCE * sizes - slopes @ weights
        return [Linear(columns, -row * self._units, -end) for row, end in zip(slopes, ends, strict=True)]

    def _program(
        self, exact: Floats, amount: Amount, spare: Mapping[str, float], rules: Sequence[_Rule]
    ) -> tuple[Matrix, Floats]:
        """Its columns: the weights, how far each is from the exact one, and the miss of the amount."""
        count, units = len(exact), self._units
        matrix = Matrix.empty().with_columns(np.concatenate([exact / units, exact, [amount.aim]]))
        matrix.integer[:count] = self._steps > 0
        most = (exact + [spare.get(name, math.inf) for name in self._draws]) / units
        matrix.upper[:count] = np.where(self._steps > 0, np.floor(most + 1e-9), most)
        if any(measure.kind in COUNTS for rule in rules for measure in rule.limit.measures()):
            # Leaving an ingredient out changes a count by a jump, which no tangent shows.
            matrix.lower[:count] = np.where(self._steps > 0, 1.0, exact / 2)
        in_vessel = np.flatnonzero([name in self._blend.in_vessel for name in self._draws])
        matrix.lower[in_vessel] = matrix.upper[in_vessel] = exact[in_vessel]
        rows, of_amount = [], np.append(np.arange(count), 2 * count)
        for way, leeway in ((1.0, amount.over), (-1.0, amount.under)):
            rows += [
                Linear(
                    np.array([each, count + each]), np.array([way * units[each], -1.0]), -way * exact[each]
                )
                for each in range(count)
            ]
            weights = np.append(way * self._kept * units, -1.0)
            rows.append(Linear(of_amount, weights, -way * amount.aim - leeway))
        # A small ingredient feels a step more than a large one.
        worth = np.sqrt(exact.min() / exact)
        cost = np.concatenate([np.zeros(count), worth, [_WORTH_OF_THE_AMOUNT]])
        return matrix.with_linear_rows(rows, are_equations=False), cost
