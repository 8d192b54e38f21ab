"""The operators and functions that keep a model linear. Every value is a block: a list of rows."""

import operator
import re
from collections.abc import Callable, Sequence
from functools import reduce

from teablend_dsl.drafting.solver.algebra import (
    NotFollowedError,
    Ratio,
    constant,
    difference,
    product,
    quotient,
    total,
)

Value = Ratio | str | None
Block = list[list[Value]]
_COMPARE: dict[str, Callable[[int, int], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def as_ratio(value: Value) -> Ratio:
    if isinstance(value, str):
        try:
            return constant(float(value))
        except ValueError:
            raise NotFollowedError(f"reckons with the text `{value[:30]}`") from None
    return value or constant(0.0)


def _fixed(value: Value, what: str) -> float | str:
    if isinstance(value, str):
        return value.casefold()
    if (number := as_ratio(value).number) is None:
        raise NotFollowedError(f"takes {what} of changing cells, which is not linear")
    return number


def _compared(sign: str, left: Value, right: Value) -> bool:
    one, other = (
        (isinstance(each, str), each) for each in (_fixed(v, "a comparison") for v in (left, right))
    )
    return _COMPARE[sign]((one > other) - (one < other), 0)


def _operated(sign: str, left: Value, right: Value) -> Value:
    if sign in _COMPARE:
        return constant(float(_compared(sign, left, right)))
    one, other = as_ratio(left), as_ratio(right)
    if sign in "+-*/":
        return (
            total([one, other])
            if sign == "+"
            else {"-": difference, "*": product, "/": quotient}[sign](one, other)
        )
    if sign == "^" and other.number == 1:
        return one
    if (
        sign == "^"
        and one.number is not None
        and other.number is not None
        and one.number > 0
        and abs(other.number) < 20
    ):
        return constant(one.number**other.number)
    raise NotFollowedError(f"uses `{sign}`, which is not linear")


def operate(sign: str, left: Block, right: Block) -> Block:
    """Cell by cell. A single row or column is repeated to fit."""
    height, width = max(len(left), len(right)), max(len(left[0]), len(right[0]))
    if any(len(each) not in (1, height) or len(each[0]) not in (1, width) for each in (left, right)):
        raise NotFollowedError("combines ranges of different sizes")

    def at(block: Block, row: int, column: int) -> Value:
        return block[row % len(block)][column % len(block[0])]

    return [[_operated(sign, at(left, r, c), at(right, r, c)) for c in range(width)] for r in range(height)]


def _numbers(blocks: Sequence[Block]) -> list[Ratio]:
    return [value for block in blocks for row in block for value in row if isinstance(value, Ratio)]


def _sumproduct(blocks: Sequence[Block]) -> Ratio:
    if len({(len(each), len(each[0])) for each in blocks}) > 1:
        raise NotFollowedError("has a SUMPRODUCT of ranges of different sizes")
    lists = ([v if isinstance(v, Ratio) else constant(0.0) for row in each for v in row] for each in blocks)
    return total([reduce(product, factors) for factors in zip(*lists, strict=True)])


def _sumif(summed: Block, tests: Sequence[Block]) -> Ratio:
    values = [value for row in summed for value in row]
    for cells, [[wanted, *_], *_] in zip(tests[::2], tests[1::2], strict=False):
        sign, text = (
            re.findall(r"(<>|<=|>=|<|>|=|)(.*)", wanted)[0] if isinstance(wanted, str) else ("", None)
        )
        if text is not None and re.search(r"[*?]", text):
            raise NotFollowedError("has a SUMIF with a pattern")
        if text is not None:
            wanted = constant(float(text)) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text
        flat = [cell for row in cells for cell in row]
        if len(flat) != len(values):
            raise NotFollowedError("has a SUMIF of ranges of different sizes")
        is_met = (cell is not None and _compared(sign or "=", cell, wanted) for cell in flat)
        values = [value if met else None for value, met in zip(values, is_met, strict=True)]
    return total(_numbers([[values]]))


def _turned(block: Block) -> Block:
    return [list(each) for each in zip(*block, strict=True)]


def call(name: str, blocks: Sequence[Block]) -> Block:
    numbers = _numbers(blocks)
    match name, blocks:
        case "SUM", _:
            return [[total(numbers)]]
        case "AVERAGE", _:
            return [[quotient(total(numbers), constant(len(numbers)))]]
        case "PRODUCT", _ if numbers:
            return [[reduce(product, numbers)]]
        case "SUMPRODUCT", _:
            return [[_sumproduct(blocks)]]
        case "SUMIF", [cells, wanted, *summed]:
            return [[_sumif(summed[0] if summed else cells, [cells, wanted])]]
        case "SUMIFS", [summed_block, *tests]:
            return [[_sumif(summed_block, tests)]]
        case "TRANSPOSE", [block]:
            return _turned(block)
        case "MMULT", [left, right]:
            return [[_sumproduct([[row], [column]]) for column in _turned(right)] for row in left]
        case "IF", [[[test]], then, *otherwise]:
            return then if _fixed(test, "an IF") else otherwise[0] if otherwise else [[constant(0.0)]]
        case "IFERROR", [first, _]:
            return first
        case "MIN" | "MAX" | "ABS", _ if numbers:
            fixed = [float(_fixed(each, f"the {name}")) for each in numbers]
            return [[constant({"MIN": min(fixed), "MAX": max(fixed), "ABS": abs(fixed[0])}[name])]]
    raise NotFollowedError(f"uses {name}, which teablend does not follow")
