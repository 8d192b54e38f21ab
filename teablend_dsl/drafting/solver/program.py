"""The model that a sheet's `solver_…` names state.

Their meanings are those in the sources of OpenSolver and of LibreOffice, which both read and write Excel's.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from teablend_dsl.diagnostics import ceilings
from teablend_dsl.drafting.solver import labels
from teablend_dsl.drafting.solver.algebra import (
    CONSTANT,
    NotFollowedError,
    Ratio,
    difference,
    weights_of,
)
from teablend_dsl.drafting.solver.book import Address, Area, Book
from teablend_dsl.drafting.solver.following import CellError, Follower
from teablend_dsl.drafting.solver.functions import as_ratio

_SENSES = {1: "<=", 2: "==", 3: ">="}
_WHOLE, _YES_OR_NO = 4, 5
_MAXIMIZE, _VALUE_OF = 1, 3


class Rule(NamedTuple):
    """`left sense right`."""

    label: str
    cell: str
    left: Ratio
    sense: str
    right: float
    inputs: frozenset[Address]


class Goal(NamedTuple):
    label: str
    cell: str
    value: Ratio
    maximize: bool
    stored: float | None
    inputs: frozenset[Address]


@dataclass
class Program:
    book: Book
    sheet: str
    areas: list[Area]
    cells: list[Address]
    stored: list[float]
    goal: Goal | None = None
    rules: list[Rule] = field(default_factory=list)
    whole: set[int] = field(default_factory=set)
    free: set[int] = field(default_factory=set)
    """The changing cells that may be below 0."""
    lost: list[str] = field(default_factory=list)
    """A sentence for each thing that could not be brought over."""


def read_program(book: Book, sheet: str) -> Program:
    """Raises NotFollowedError if not even the changing cells are known."""
    names = book.names(sheet)
    areas = [book.area(text, sheet) for text in re.findall(r"(?:'[^']*'|[^,;~()])+", names["solver_adj"])]
    if not all(areas) or not areas:
        raise NotFollowedError(f"its changing cells are `{names['solver_adj'][:80]}`, which is no range")
    if sum(each.height * each.width for each in areas if each) > ceilings.CHANGING_CELLS:
        raise NotFollowedError(f"it has more than {ceilings.CHANGING_CELLS:,} changing cells")
    cells = list(dict.fromkeys(cell for each in areas if each for cell in each.cells()))
    stored = [value if isinstance(value := book.value(cell), float) else 0.0 for cell in cells]
    program = Program(book, sheet, [each for each in areas if each], cells, stored)
    _Reader(program, names).read()
    return program


class _Reader:
    def __init__(self, program: Program, names: dict[str, str]) -> None:
        self._program, self._names = program, names
        self._follower = Follower(program.book, program.sheet, program.cells)
        self._numbers = {cell: number for number, cell in enumerate(program.cells)}

    def _setting(self, name: str, default: float) -> float:
        try:
            return float(self._names.get(f"solver_{name}", "").strip('="'))
        except ValueError:
            return default

    def _text(self, name: str) -> str:
        if f"solver_{name}" not in self._names:
            raise NotFollowedError("is not stored in full")
        return self._names[f"solver_{name}"]

    def _shown(self, name: str) -> str:
        text = self._names.get(f"solver_{name}", "?").replace("$", "")
        return text.replace(f"'{self._program.sheet}'!", "").replace(f"{self._program.sheet}!", "")[:60]

    def _lose(self, what: str, error: NotFollowedError) -> None:
        why = error if isinstance(error, CellError) else f"it {error}"
        self._program.lost.append(f"{what} is NOT in this model: {why}")

    def read(self) -> None:
        program = self._program
        try:
            self._read_goal()
        except NotFollowedError as error:
            self._lose(f"the objective {self._shown('opt')}", error)
        # Names past `solver_num` are left over from constraints that were deleted.
        stated = sum(name.startswith("solver_rel") for name in self._names)
        for number in range(1, int(min(self._setting("num", 0), stated + 10)) + 1):
            try:
                self._read_constraint(number)
            except NotFollowedError as error:
                self._lose(f"constraint {number}, on {self._shown(f'lhs{number}')},", error)
        if self._setting("int", 0) == 1:  # LibreOffice's "assume variables as integer"
            program.whole = set(self._numbers.values())
        # A cell with a lower bound of its own is not held to 0 as well.
        lowest = dict(_lower_bounds(program.rules))
        is_unsigned = self._setting("neg", 1) == 1
        program.free = {
            n for n in self._numbers.values() if lowest.get(n, 0.0 if is_unsigned else -math.inf) < 0
        }
        program.rules = self._without_open_ends()

    def _without_open_ends(self) -> list[Rule]:
        """A bound of 1e30 stands for none."""
        rules = self._program.rules
        return [each for each in rules if abs(each.right) < ceilings.LARGEST_NUMBER or not holds(0.0, each)]

    def _read_goal(self) -> None:
        if "solver_opt" not in self._names:
            return
        program, kind = self._program, self._setting("typ", _MAXIMIZE)
        [[value, *_], *_], cells = self._follower.value(self._text("opt"))
        if not cells:
            raise NotFollowedError("is no cell")
        label, cell = labels.of_cell(program.book, cells[0]), cells[0].seen_from(program.sheet)
        inputs, stored = frozenset(self._follower.constants_under(cells)), program.book.value(cells[0])
        if kind == _VALUE_OF:
            self._add(Rule(label, cell, as_ratio(value), "==", self._setting("val", 0), inputs))
        else:
            number = stored if isinstance(stored, float) else None
            program.goal = Goal(label, cell, as_ratio(value), kind == _MAXIMIZE, number, inputs)

    def _read_constraint(self, number: int) -> None:
        program, relation = self._program, int(self._setting(f"rel{number}", 0))
        text = self._text(f"lhs{number}")
        area = program.book.area(text, program.sheet)
        if relation in (_WHOLE, _YES_OR_NO):
            self._make_whole(self._follower.value(text)[1], relation == _YES_OR_NO)
        elif relation not in _SENSES:
            raise NotFollowedError(
                "asks for all different values" if relation == 6 else "has no known relation"
            )
        elif area and area.height * area.width <= ceilings.FOLLOWED_CELLS:
            self._compare(list(area.cells()), _SENSES[relation], self._text(f"rhs{number}"), number)
        else:
            self._compare(
                self._follower.value(text)[1], _SENSES[relation], self._text(f"rhs{number}"), number
            )

    def _make_whole(self, cells: list[Address], is_yes_or_no: bool) -> None:
        if not all(cell in self._numbers for cell in cells):
            raise NotFollowedError("asks for whole numbers in cells that are not changing cells")
        self._program.whole.update(self._numbers[cell] for cell in cells)
        for cell in cells if is_yes_or_no else ():
            for sense, end in ((">=", 0.0), ("<=", 1.0)):
                self._program.rules.append(
                    Rule("", cell.cell, Ratio({self._numbers[cell]: 1.0}), sense, end, frozenset())
                )

    def _compare(self, cells: list[Address], sense: str, right_text: str, number: int) -> None:
        """One cell that cannot be followed does not take its neighbours with it."""
        program = self._program
        area = program.book.area(right_text, program.sheet)
        texts = (
            [_reference(each) for each in area.cells()]
            if area and area.height * area.width == len(cells)
            else None
        )
        for place, cell in enumerate(cells):
            try:
                [[left]], _ = self._follower.value(_reference(cell))
                block, others = self._follower.value(texts[place] if texts else right_text)
                if len(rights := [value for row in block for value in row]) not in (1, len(cells)):
                    raise NotFollowedError("compares ranges of different sizes")
                one, other = as_ratio(left), as_ratio(rights[place % len(rights)])
                gap, end = (one, other.number) if other.number is not None else (difference(one, other), 0.0)
            except NotFollowedError as error:
                self._lose(f"constraint {number}, on {cell.seen_from(program.sheet)},", error)
                continue
            if gap.is_linear:
                gap, end = Ratio(weights_of(gap.above)), end - gap.above.get(CONSTANT, 0.0)
            inputs = frozenset(self._follower.constants_under([cell, *others]))
            label = "" if cell in self._numbers else labels.of_cell(program.book, cell)
            self._add(Rule(label, cell.seen_from(program.sheet), gap, sense, end, inputs))

    def _add(self, rule: Rule) -> None:
        if not all(abs(each) < ceilings.LARGEST_NUMBER for form in rule.left for each in form.values()):
            self._program.lost.append(
                f"the constraint on {rule.cell} is NOT in this model: its numbers are too large"
            )
        elif rule.left.number is None:
            self._program.rules.append(rule)
        elif not holds(rule.left.number, rule):
            self._program.lost.append(
                f"the constraint on {rule.cell} can never hold: no changing cell reaches it"
            )


def _reference(cell: Address) -> str:
    return "'{}'!{}".format(cell.sheet.replace("'", "''"), cell.cell)


def holds(value: float, rule: Rule) -> bool:
    slack = 1e-5 * (1 + min(abs(rule.right), ceilings.LARGEST_NUMBER))
    return (rule.sense == "<=" or value >= rule.right - slack) and (
        rule.sense == ">=" or value <= rule.right + slack
    )


def _lower_bounds(rules: list[Rule]) -> Iterator[tuple[int, float]]:
    """The highest comes last. Only a rule on a changing cell itself has no label."""
    bounds = [
        (next(iter(each.left.above)), each.right)
        for each in rules
        if not each.label
        and each.sense == ">="
        and list(each.left.above.values()) == [1.0]
        and each.left.is_linear
    ]
    return iter(sorted(bounds, key=lambda each: each[1]))
