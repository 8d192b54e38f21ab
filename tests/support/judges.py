"""A plain linear program with whole numbers, and two judges of it that share nothing with teablend's search.

`by_enumeration` tries every whole number and solves the rest as an LP. `by_scip` is for larger plants.
Neither needs a bound on an amount that a yes/no choice switches.
"""

import contextlib
import itertools
import math

import highspy
import pyscipopt
from helpers import quiet_highs


class Sum:
    """Weights by column. The constant stands under None."""

    def __init__(self, weights=()):
        self.weights = dict(weights)

    def __add__(self, other):
        weights = dict(self.weights)
        for column, weight in (other.weights if isinstance(other, Sum) else {None: other}).items():
            weights[column] = weights.get(column, 0) + weight
        return Sum(weights)

    def __mul__(self, factor):
        return Sum({column: weight * factor for column, weight in self.weights.items()})

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    __radd__, __rmul__ = __add__, __mul__

    @property
    def constant(self):
        return self.weights.get(None, 0)

    @property
    def terms(self):
        return {
            column: weight
            for column, weight in self.weights.items()
            if column is not None and abs(weight) > 1e-13
        }


def total(parts):
    return sum(parts, Sum())


class Program:
    def __init__(self):
        self.ends, self.rows = [], []
        self.whole = []
        self.switched = {}
        """For a yes/no column, the column that is 0 unless it is 1."""

    def column(self, least=0, most=math.inf):
        self.ends.append((least, most))
        return Sum({len(self.ends) - 1: 1})

    def whole_number(self, most):
        self.whole.append(len(self.ends))
        return self.column(0, most)

    def switch(self, amount, least=0):
        """A yes/no column. At no, the amount is 0. At yes, it is `least` or more."""
        self.equal(self.column(), amount)
        self.switched[len(self.ends)] = len(self.ends) - 1
        is_on = self.whole_number(1)
        self.at_least(amount, least * is_on)
        return is_on

    def between(self, low, middle, high):
        self.rows.append((low - middle.constant, middle.terms, high - middle.constant))

    def at_most(self, left, right):
        self.between(-math.inf, Sum() + left - right, 0)

    def at_least(self, left, right):
        self.at_most(right, left)

    def equal(self, left, right):
        self.between(0, Sum() + left - right, 0)


def by_enumeration(program, goal):
    """The least value of `goal`, or None if there is no solution."""
    highs, best = quiet_highs(), None
    highs.setOptionValue("presolve", "off")
    costs = goal.terms
    for column, ends in enumerate(program.ends):
        highs.addCol(costs.get(column, 0), *ends, 0, [], [])
    for low, terms, high in program.rows:
        highs.addRow(low, high, len(terms), list(terms), list(terms.values()))
    options = [range(int(program.ends[column][1]) + 1) for column in program.whole]
    for chosen in itertools.product(*options):
        for column, value in zip(program.whole, chosen, strict=True):
            highs.changeColBounds(column, value, value)
            if column in program.switched:
                highs.changeColBounds(program.switched[column], 0, math.inf if value else 0)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            value = highs.getInfo().objective_function_value + goal.constant
            best = value if best is None else min(best, value)
            if not costs:
                break
    return best


def by_scip(program, goal, presolve=True):
    """As `by_enumeration`; minus infinity if the goal has no least value."""
    for tolerance in (1e-8, 1e-7):
        with contextlib.suppress(Exception):  # pyscipopt has no narrower kind for a failure of its LP solver
            return _by_scip(program, goal, presolve, tolerance)
    return _by_scip(program, goal, not presolve, 1e-6)


def _by_scip(program, goal, presolve, tolerance):
    scip, whole = pyscipopt.Model(), set(program.whole)
    scip.hideOutput()
    scip.setParams({"numerics/feastol": tolerance, "limits/time": 120})
    scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
    scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST if presolve else pyscipopt.SCIP_PARAMSETTING.OFF)
    columns = [
        scip.addVar(
            lb=_finite(least),
            ub=_finite(most),
            vtype="B" if column in program.switched else "I" if column in whole else "C",
        )
        for column, (least, most) in enumerate(program.ends)
    ]

    def linear(terms):
        return pyscipopt.quicksum(weight * columns[column] for column, weight in terms.items())

    for low, terms, high in program.rows:
        scip.addCons(pyscipopt.ExprCons(linear(terms), _finite(low), _finite(high)))
    for switch, amount in program.switched.items():
        scip.addConsIndicator(columns[amount] <= 0, columns[switch], activeone=False)
    scip.setObjective(linear(goal.terms))
    scip.optimize()
    status = scip.getStatus()
    if status in ("unbounded", "inforunbd"):
        return None if not goal.terms or by_scip(program, Sum()) is None else -math.inf
    assert status in ("optimal", "infeasible"), f"SCIP gives no verdict: {status}"
    return scip.getObjVal() + goal.constant if status == "optimal" else None


def _finite(end):
    return end if math.isfinite(end) else None
