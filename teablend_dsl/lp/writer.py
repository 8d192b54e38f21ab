"""Feeds the templates. Terms are formatted in bulk here, and the templates lay out the file."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from teablend_dsl.diagnostics import Code, Mistake, deadline
from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.formulation.algebra.arrays import Floats, Ints, sums
from teablend_dsl.formulation.algebra.program import Goal, Kind, Program
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.lp.names import Spellings, shortened
from teablend_dsl.lp.scaling import amount_unit, scaling

_WIDTH = 96
_BATCH = 100_000


def number(value: float) -> str:
    """Fifteen digits: all that a double holds for sure, without the noise of the last two."""
    return f"{value + 0.0:.15g}"


def comment(text: str) -> str:
    return printable(text).encode()[:200].decode(errors="ignore")


class _Row(NamedTuple):
    note: str | None
    name: str
    terms: str
    sense: str
    rhs: str


class LpFile:
    """One program with one goal. `trade_off` marks it as the fuzzy auxiliary model.

    A file that is not whole only adds rows to another, and names no amount that it does not need.
    One that is numbered is for HiGHS alone, which reads short names sooner.
    """

    def __init__(
        self,
        compiled: CompiledModel,
        program: Program,
        goal: Goal,
        trade_off: str | None = None,
        *,
        is_whole: bool = True,
        is_numbered: bool = False,
    ) -> None:
        self.program, self.goal = program, goal
        self.plant, self.branches, self._trade_off = compiled.plant, compiled.branches, trade_off
        plant = compiled.plant
        self._spellings = Spellings()
        self._declared = [
            *plant.materials,
            *plant.products,
            *plant.processes,
            *plant.qualities,
            *plant.settings.periods,
            *(each.name for each in (plant.futures.scenarios if plant.futures else ())),
        ]
        self._spellings.reserve(self._declared)
        periods = [node.name for node in plant.timeline.nodes]
        keys = program.columns.keys
        self.column_names = (
            [f"x{index}" for index in range(len(keys))]
            if is_numbered
            else self._spellings.column_names(keys, periods)
        )
        self.row_names = self._spellings.names([row.label for row in program.rows])
        if plant.futures:
            self.column_names, self.row_names = shortened(self.column_names), shortened(self.row_names)
        self.scaling = scaling(
            program, amount_unit(compiled.flows.usual_amount, trade_off is not None), plant.span
        )
        self._costs = goal.expression.dense(len(self.column_names)) * self.scaling.columns
        if not (np.abs(self._costs) < 1e20).all():
            message = f"a coefficient of `{goal.name}` passes 1e20, which a solver takes as infinite"
            raise Mistake(Code.WIDE_RANGE, plant.span, message, "State prices or amounts in a larger unit.")
        in_rows = np.bincount(program.entries.columns, minlength=len(self._costs)) > 0
        is_needed = is_whole | (program.columns.kinds > Kind.AMOUNT)
        is_needed[0] = True  # it stands in for an empty sum
        # A column that is in no row must still be named, or readers would not know it.
        self._in_goal = (self._costs != 0) | (~in_rows & is_needed)
        self.named = in_rows | self._in_goal
        self._names = np.array(self.column_names, object)
        self._per_line = min(4, max(1, _WIDTH // (max(map(len, self.column_names)) + 8)))

    def parts(self, exact: bool = False) -> Iterator[str]:
        """`exact` adds the quadratic rows of shared mixes and confidences, which HiGHS does not read."""
        columns, shown = self.program.columns, np.flatnonzero(self._in_goal)
        bounded = (columns.kinds == Kind.NUMBER) & np.isfinite(columns.upper)
        template = _templates().get_template("fuzzy.lp.j2" if self._trade_off else "crisp.lp.j2")
        parts: Iterator[str] = template.generate(
            settings=self.plant.settings,
            has_scenarios=bool(self.plant.futures),
            unit=number(self.scaling.unit),
            trade_off=self._trade_off,
            goal=self.goal,
            relaxed=self.left_out(exact),
            cones=self._cones() if exact else (),
            products=self._products() if exact else (),
            goal_name=self._spellings.names([("objective", self.goal.name)])[0],
            goal_terms=next(self._terms(shown, self._costs[shown], [0, len(shown)])),
            renamed={self._spellings[name]: name for name in self._declared if self._spellings[name] != name},
            kinds={key.role for key in columns.keys},
            rows=self._rows(),
            bounds=[
                (self._names[i], number(columns.lower[i]), number(columns.upper[i]))
                for i in np.flatnonzero(bounded)
            ],
            binaries=self._names[columns.kinds == Kind.BINARY].tolist(),
            integers=self._names[columns.kinds == Kind.INTEGER].tolist(),
        )
        return parts

    @property
    def has_quadratic_rows(self) -> bool:
        return bool(self.program.pools or self.program.cones)

    def left_out(self, exact: bool = False) -> list[str]:
        left_out = {
            "each user of a shared mix draws its one recipe": self.program.pools and not exact,
            "each sd_ column is the standard deviation of its limit": self.program.cones and not exact,
            "the objective is a ratio, of which this is one side": any(
                each.denominator for each in self.plant.objectives
            ),
        }
        return [text for text, applies in left_out.items() if applies]

    def _products(self) -> Iterator[tuple[str, str, str]]:
        """Each column that is a share times an amount. Amounts share one scale, so no factor is needed."""
        for pool in self.program.pools:
            for share, parts in zip(self._names[pool.shares], self._names[pool.parts], strict=True):
                yield from (
                    (part, share, draw) for part, draw in zip(parts, self._names[pool.draws], strict=True)
                )

    def _cones(self) -> Iterator[tuple[str, list[str]]]:
        """Each sd_ column, with the terms whose squares add up to its own."""
        width = len(self.column_names)
        for cone in self.program.cones:
            weights = cone.weights * self.scaling.columns[cone.columns]
            keys, which = np.unique(cone.terms * width + cone.columns, return_inverse=True)
            terms, columns = np.divmod(keys, width)
            starts = np.searchsorted(terms, np.arange(terms[-1] + 2)).tolist()
            yield (
                self._names[cone.column],
                list(self._terms(columns, sums(which, weights, len(keys)), starts)),
            )

    def _rows(self) -> Iterator[_Row]:
        rows, columns, values = self.program.entries
        starts = np.searchsorted(rows, np.arange(len(self.row_names) + 1))
        first, note = 0, None
        while first < len(self.row_names):
            deadline.check()
            last = max(first + 1, int(np.searchsorted(starts, starts[first] + _BATCH, "right")) - 1)
            batch = slice(starts[first], starts[last])
            scaled = values[batch] * (self.scaling.rows[rows[batch]] * self.scaling.columns[columns[batch]])
            texts = self._terms(columns[batch], scaled, (starts[first : last + 1] - starts[first]).tolist())
            for index, terms in enumerate(texts, first):
                row = self.program.rows[index]
                rhs = number(row.rhs * self.scaling.rows[index])
                yield _Row(
                    row.note if row.note != note else None, self.row_names[index], terms, row.sense, rhs
                )
                note = row.note
            first = last

    def _terms(self, columns: Ints, values: Floats, starts: Sequence[int]) -> Iterator[str]:
        """The text of each run of terms. Each distinct coefficient is formatted once."""
        distinct, which = np.unique(values, return_inverse=True)
        texts = [_coefficient(value) for value in distinct.tolist()]
        place = np.arange(len(columns)) - np.repeat(starts[:-1], np.diff(starts))
        which[(place % self._per_line == 0) & (place > 0)] += len(texts)
        pieces = np.empty(2 * len(columns), object)
        pieces[0::2] = np.array([*texts, *(f"\n  {text}" for text in texts)], object)[which]
        pieces[1::2] = self._names[columns]
        listed = pieces.tolist()
        for start, end in pairwise(starts):
            yield "".join(listed[2 * start : 2 * end]).removeprefix(" +") or f" 0 {self._names[0]}"


def _coefficient(value: float) -> str:
    size = number(abs(value))
    return (" - " if value < 0 else " + ") + ("" if size == "1" else size + " ")


@cache
def _templates() -> Any:
    from teablend_dsl.files.templating import environment

    templates = environment(Path(__file__).with_name("templates"), escape=False)
    templates.filters["comment"] = comment
    return templates
