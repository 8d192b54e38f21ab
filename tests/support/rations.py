"""Random rations in the trades' own words, and a judge that shares no code with teablend.

The judge has one column for each amount drawn. It meets `or`, `if` and `any` by trying every side.
"""

import random
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from helpers import no_plan, quiet_highs, values
from highspy import HighsModelStatus, kHighsInf

from teablend_dsl import loads


class Rule(NamedTuple):
    """In a period, `weights @ drawn <= most` for each of its rows."""

    text: str
    rows: list
    opposite: list = ()


class Ration:
    def __init__(self, seed):
        pick = self.pick = random.Random(seed)
        self.count, self.periods = pick.randint(4, 6), pick.randint(1, 2)
        self.dm, self.cp, self.ca, self.p = (
            np.array([round(pick.uniform(*ends), 1) for _ in range(self.count)])
            for ends in ((30, 90), (6, 45), (0.2, 3), (0.3, 1.5))
        )
        self.kept = np.array([pick.choice([1, 1, 0.9]) for _ in range(self.count)])
        self.prices = [[pick.choice([2, 2, 3, 5, 8]) for _ in range(self.periods)] for _ in range(self.count)]
        self.portions, self.demands = (
            pick.choice([1, 7, 180]),
            [pick.choice([20, 30]) for _ in self.prices[0]],
        )
        self.overall = {n: pick.randint(5, 25) * self.portions for n in pick.sample(range(self.count), 2)}
        self.keeps = self.periods > 1 and pick.random() < 0.5
        self.limits = [self._limit() for _ in range(pick.randint(2, 3))]
        self.tie = pick.randrange(self.count)

    def _only(self, *sources):
        return np.isin(np.arange(self.count), sources) * 1.0

    def _comparison(self, signs):
        pick, kept, dm = self.pick, self.kept, self.dm / 100
        one, ones = pick.randrange(self.count), np.ones(self.count)
        subject, above, below, ends = pick.choice(
            [
                ("cp", kept * dm * self.cp, kept * dm, (15, 32)),
                ("balance", kept * self.ca, kept * self.p, (1, 2.5)),
                (
                    "total(cp, forage) / total(dm)",
                    kept * dm * self.cp / 100 * self._only(0, 1),
                    kept * dm,
                    (0.02, 0.15),
                ),
                (f"share(s{one})", kept * self._only(one), kept * ones, (0.05, 0.5)),
                (f"used(s{one})", self._only(one), None, (1, 12)),
            ]
        )
        number, sign = round(pick.uniform(*ends), 3), pick.choice(signs)
        row, end = (above, number * self.portions) if below is None else (above - number * below, 0.0)
        way = 1 if "<" in sign else -1
        written = f"{100 * number:.1f}%" if "total" in subject else number
        return Rule(f"{subject} {sign} {written}", [(way * row, way * end)], [(-way * row, -way * end)])

    def _limit(self):
        """Its text, and the rows of each way to meet it."""
        pick, kind = self.pick, self.pick.choice(["plain", "or", "if", "or if", "any", "max"])
        if kind == "any":
            other = pick.randrange(2, self.count)
            return f"any(forage) + any(s{other}) <= 1", [[(self._only(0, 1), 0)], [(self._only(other), 0)]]
        if kind == "max":
            return "max(used(forage)) <= 6", [[(self._only(n), 6 * self.portions) for n in (0, 1)]]
        sides = [self._comparison([">=", "<="]) for _ in range(1 + ("or" in kind))]
        text, ways = " or ".join(each.text for each in sides), [each.rows for each in sides]
        if "if" in kind:
            condition = self._comparison([">", "<"])
            return f"{text} if {condition.text}", [*ways, condition.opposite]
        return text, ways

    @property
    def text(self):
        lines = [
            f"model {{ unit kg, periods {', '.join(f'w{n}' for n in range(self.periods))} }}",
            "quality dm, ca, p in %\nquality cp in % of dm\nquality balance = ca / p on blend",
        ]
        for n in range(self.count):
            scores = f"dm {self.dm[n]}, cp {self.cp[n]}, ca {self.ca[n]}, p {self.p[n]}"
            more = ", group forage" * (n < 2) + (
                f", supply {self.overall[n]} overall" if n in self.overall else ""
            )
            lines.append(
                f"source s{n} {{ price {self.prices[n]}, yield {self.kept[n]}, scores {{ {scores} }}{more} }}"
            )
        lines.append(
            f"product ration {{\nportions {self.portions}\ndemand {self.demands}"
            + "\nkeep recipe" * self.keeps
        )
        lines += [f"limit {text}" for text, _ in self.limits]
        return "\n".join([*lines, "}", "minimize cost", f"then minimize tie = used(s{self.tie})", ""])

    def optimum(self):
        """The least cost and then the least of the tie-breaker, or None."""
        cost, tie = np.array(self.prices, float).T.ravel(), np.tile(self._only(self.tie), self.periods)
        cases = [
            [self._in_period(row, n // len(self.limits)) for n, way in enumerate(ways) for row in way]
            for ways in product(*[ways for _, ways in self.limits] * self.periods)
        ]
        costs = [self._least(cost, rows) for rows in cases]
        if (least := min(costs)) == np.inf:
            return None
        cap = (cost, least * (1 + 1e-10))
        return least, min(
            self._least(tie, [*rows, cap]) for rows, c in zip(cases, costs, strict=True) if c <= cap[1]
        )

    def _in_period(self, row, period):
        return np.kron(np.arange(self.periods) == period, row[0]), row[1]

    def _least(self, cost, rows):
        highs, columns = quiet_highs(), np.arange(len(cost), dtype=np.int32)
        highs.addVars(len(cost), np.zeros(len(cost)), np.full(len(cost), kHighsInf))
        highs.changeColsCost(len(cost), columns, cost)
        equations = [
            self._in_period((self.kept, each * self.portions), n) for n, each in enumerate(self.demands)
        ]
        for n in range(self.count) if self.keeps else ():
            equations.append((np.kron([1 / self.demands[0], -1 / self.demands[1]], self._only(n)), 0.0))
        supplies = [(np.tile(self._only(n), self.periods), most) for n, most in self.overall.items()]
        for weights, end in equations:
            highs.addRow(end, end, len(cost), columns, weights)
        for weights, end in (*rows, *supplies):
            highs.addRow(-kHighsInf, end, len(cost), columns, weights * 1.0)
        highs.run()
        is_solved = highs.getModelStatus() == HighsModelStatus.kOptimal
        return highs.getInfo().objective_function_value if is_solved else np.inf


def ration_verdict(seed):
    ration = Ration(seed)
    if (expected := ration.optimum()) is None:
        assert no_plan(ration.text).status == "infeasible"
        return "infeasible"
    assert values(loads(ration.text).solve()) == pytest.approx(expected, rel=1e-5, abs=1e-3 * ration.portions)
    return "optimal"
