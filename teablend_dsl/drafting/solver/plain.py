"""Any linear model as plain limits: each changing cell is a source, and its value is the amount used."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from teablend_dsl.drafting.solver import labels
from teablend_dsl.drafting.solver.algebra import CONSTANT, Ratio, Sum, constant, difference, scaled, value_at
from teablend_dsl.drafting.solver.program import Program, Rule
from teablend_dsl.drafting.statements import name_of, text_of
from teablend_dsl.language.glossary import PLAIN_MEASURES
from teablend_dsl.syntax.nodes import loose

_TERMS_TO_A_LINE = 4
Terms = Callable[[int], str]


class Conversion(NamedTuple):
    text: str
    draws: Sequence[Mapping[tuple[str, str], float]]
    """Each changing cell is the sum of these amounts used, by source and product, times their weights."""


def number(value: float) -> str:
    return f"{value + 0.0:.13g}"


def unused(name: str, taken: Iterable[str]) -> str:
    known = {*map(loose, taken), *map(loose, PLAIN_MEASURES)}
    return next(
        each for n in range(1, len(known) + 2) if loose(each := f"{name} {n}".removesuffix(" 1")) not in known
    )


def sum_text(form: Sum, term: Terms) -> str:
    text = ""
    for place, (cell, weight) in enumerate(
        each for each in sorted(form.items(), key=lambda e: e[0] % 10**9) if each[1]
    ):
        size = number(abs(weight))
        part = size if cell == CONSTANT else term(cell) if size == "1" else f"{size} * {term(cell)}"
        gap = "\n  " if place % _TERMS_TO_A_LINE == 0 else " "
        if place:
            text += f" {'-' if weight < 0 else '+'}{gap}{part}"
        else:
            text += f"-{part}" if weight < 0 else part
    return text or "0"


def _is_never_negative(form: Sum, program: Program) -> bool:
    return all(weight >= 0 and (cell not in program.free or not weight) for cell, weight in form.items())


def ratio_text(value: Ratio, term: Terms) -> str:
    above = sum_text(value.above, term)
    return above if value.is_linear else f"({above}) / ({sum_text(value.below, term)})"


def limit_lines(rule: Rule, program: Program, term: Terms) -> list[str]:
    label = f"{text_of(rule.label)}: " if rule.label and rule.label != rule.cell else ""
    if _is_never_negative(rule.left.below, program):
        return [
            f"limit {label}{ratio_text(rule.left, term)} {rule.sense} {number(rule.right)}  # {rule.cell}"
        ]
    way = -1.0 if value_at(rule.left.below, program.stored) < 0 else 1.0
    left = sum_text(scaled(difference(rule.left, constant(rule.right)).above, way), term)
    said = f"the denominator of {rule.cell} stays {'above' if way > 0 else 'below'} 0"
    return [f"guess {text_of(said)}", f"limit {label}{left} {rule.sense} 0  # {rule.cell}"]


def goal_line(program: Program, term: Terms, taken: Iterable[str] = ()) -> str:
    if not (goal := program.goal):
        return "# The sheet has no objective, so any plan that meets the limits will do."
    verb, name = "maximize" if goal.maximize else "minimize", name_of(unused(goal.label, taken))
    text = (
        ratio_text(goal.value, term) if goal.value.number is None else f"cost + {number(goal.value.number)}"
    )
    return f"{verb} {name} = {text}  # {goal.cell}"


def is_idle(rule: Rule, program: Program) -> bool:
    """No amount is below 0 in any case."""
    is_of_one = rule.left.is_linear and list(rule.left.above.values()) == [1.0]
    return (
        is_of_one
        and rule.sense == ">="
        and rule.right == 0
        and next(iter(rule.left.above)) not in program.free
    )


def as_plain_limits(program: Program) -> Conversion:
    names = labels.of_changing_cells(program.book, program.areas)
    product = unused("plan", names)
    parts = [
        {name: 1.0} | ({f"{name}, below 0": -1.0} if n in program.free else {})
        for n, name in enumerate(names)
    ]

    def term(cell: int) -> str:
        text = " - ".join(f"used({name_of(each)})" for each in parts[cell])
        return f"({text})" if cell in program.free else text

    sources = [
        f"source {name_of(name)} {{ price 0{', lot 1' * (n in program.whole)} }}"
        f"  # {cell.seen_from(program.sheet)}"
        for n, cell in enumerate(program.cells)
        for name in parts[n]
    ]
    limits = [
        line
        for each in program.rules
        if not is_idle(each, program)
        for line in limit_lines(each, program, term)
    ]
    blocks = [
        "\n".join(["# Each changing cell is a source, and its value is the amount used.", *sources]),
        f"product {name_of(product)} {{ demand 0.. }}",
        "\n".join(dict.fromkeys(limits)),
        goal_line(program, term),
    ]
    return Conversion(
        "\n\n".join(filter(None, blocks)),
        [{(name, product): way for name, way in each.items()} for each in parts],
    )
