"""Reads a program as a blend: which rules are demands, supplies and limits on a quality."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from teablend_dsl.drafting.solver.algebra import CONSTANT, Sum, constant, difference, weights_of
from teablend_dsl.drafting.solver.analyses import Fit, Floats, Line, fit
from teablend_dsl.drafting.solver.book import Address
from teablend_dsl.drafting.solver.plain import is_idle
from teablend_dsl.drafting.solver.program import Program, Rule

Ints = NDArray[np.int64]
_TURNED = {"<=": ">=", ">=": "<=", "==": "=="}


class Scores(NamedTuple):
    """A number for each source, and the line of the workbook that has them, if one does."""

    label: str
    values: tuple[float, ...]
    line: Line | None


class Limit(NamedTuple):
    subject: Scores | int
    """A quality, or the number of a source."""
    is_average: bool
    sense: str
    bound: float
    rule: Rule


@dataclass
class Ends:
    low: float | None = None
    high: float | None = None
    inputs: frozenset[Address] = frozenset()

    def add(self, sense: str, end: float) -> None:
        if sense != "<=":
            self.low = end if self.low is None else max(self.low, end)
        if sense != ">=":
            self.high = end if self.high is None else min(self.high, end)


@dataclass
class Shape:
    program: Program
    grid: Ints
    """The number of each changing cell, by source and product."""
    demands: dict[int, Ends] = field(default_factory=lambda: defaultdict(Ends))
    supplies: dict[int, Ends] = field(default_factory=lambda: defaultdict(Ends))
    limits: dict[int, list[Limit]] = field(default_factory=lambda: defaultdict(list))
    others: list[Rule] = field(default_factory=list)
    prices: Scores | None = None
    selling: Floats | None = None

    @property
    def is_blend(self) -> bool:
        """A plan of production or of transport has no quality that must be reached."""
        limits = [each for own in self.limits.values() for each in own if isinstance(each.subject, Scores)]
        goal = self.program.goal
        is_diet = goal and not goal.maximize and any(each.sense != "<=" for each in limits)
        return any(each.is_average for own in self.limits.values() for each in own) or bool(is_diet)

    def matrix(self, form: Sum) -> Floats:
        dense = np.zeros(len(self.program.cells))
        for cell, weight in weights_of(form).items():
            dense[cell] = weight
        return dense[self.grid]


def shape_of(program: Program, grid: Ints) -> Shape:
    shape, waiting = Shape(program, grid), []
    for rule in (each for each in program.rules if not is_idle(each, program)):
        form = difference(rule.left, constant(rule.right)).above
        if min(rule.left.below.values()) < 0:
            shape.others.append(rule)
        elif not _add_amount(shape, rule, weights := shape.matrix(form), end := -form.get(CONSTANT, 0.0)):
            waiting.append((rule, weights, end))
    for rule, weights, end in waiting:
        if len(products := np.flatnonzero(weights.any(axis=0))) == 1:
            shape.limits[int(products[0])].append(
                _limit(shape, rule, weights[:, products[0]], end, int(products[0]))
            )
        else:
            shape.others.append(rule)
    _add_prices(shape)
    return shape


def _add_amount(shape: Shape, rule: Rule, weights: Floats, end: float) -> bool:
    """False unless it is on all of one product, or on all of one source."""
    for ends, lines in ((shape.demands, weights.T), (shape.supplies, weights)):
        used = np.flatnonzero(lines.any(axis=1))
        if len(used) == 1 and not np.ptp(line := lines[used[0]]) and end / line[0] >= 0:
            ends[int(used[0])].add(rule.sense if line[0] > 0 else _TURNED[rule.sense], end / float(line[0]))
            ends[int(used[0])].inputs |= rule.inputs
            return True
    return False


def _scores(shape: Shape, label: str, found: Fit) -> Scores:
    return Scores(label, tuple(found.line.values(shape.program.book).tolist()), found.line)


def _limit(shape: Shape, rule: Rule, weights: Floats, end: float, product: int) -> Limit:
    demand = shape.demands.get(product, Ends())
    made = demand.low if demand.low == demand.high else None
    found = fit(shape.program.book, weights, rule.inputs, has_offset=not end)
    usual = float(np.median(weights)) if len(weights) > 2 else float(min(weights, key=abs))
    odd = np.flatnonzero(~np.isclose(weights, usual if not end else 0.0, rtol=1e-12, atol=0))
    subject: Scores | int
    if found:
        subject, factor, offset = _scores(shape, rule.label, found), found.factor, found.offset
    elif len(odd) == 1:
        offset = usual if not end else 0.0
        subject, factor = int(odd[0]), float(weights[odd[0]]) - offset
    else:
        subject, factor, offset = Scores(rule.label or rule.cell, tuple(weights.tolist()), None), 1.0, 0.0
    sense = rule.sense if factor > 0 else _TURNED[rule.sense]
    if not end:
        return Limit(subject, True, sense, float(f"{-offset / factor:.11g}"), rule)
    is_average = bool(made) and isinstance(subject, Scores)
    return Limit(subject, is_average, sense, end / factor / (made if made and is_average else 1.0), rule)


def _add_prices(shape: Shape) -> None:
    """Where the objective is a cost, or what the products sell for less a cost."""
    goal = shape.program.goal
    if not (goal and goal.value.is_linear) or goal.value.above.get(CONSTANT):
        return
    costs = shape.matrix(goal.value.above) * (-1 if goal.maximize else 1)
    found = fit(shape.program.book, costs[:, 0], goal.inputs, has_offset=goal.maximize)
    if found and found.factor == 1:
        prices = _scores(shape, "price", found)
    elif not goal.maximize:
        prices = Scores("price", tuple(costs[:, 0].tolist()), None)
    else:
        return
    selling = np.array(prices.values)[:, None] - costs
    size = 1e-10 * np.abs(costs).max()
    if np.abs(selling - selling[0]).max() <= size and (goal.maximize or np.abs(selling).max() <= size):
        shape.prices, shape.selling = prices, selling[0] if goal.maximize else None
