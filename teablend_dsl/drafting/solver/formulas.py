"""A formula as a tree. openpyxl cuts it into tokens."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from teablend_dsl.diagnostics import ceilings
from teablend_dsl.drafting.solver.algebra import NotFollowedError

_LEVELS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))


class Reference(NamedTuple):
    text: str


class Call(NamedTuple):
    """A function, or a sign before or after one operand."""

    name: str
    operands: tuple["Tree", ...]


class Chain(NamedTuple):
    """Flat, so that a long sum needs no recursion."""

    first: "Tree"
    rest: tuple[tuple[str, "Tree"], ...]


Tree: TypeAlias = float | str | Reference | Call | Chain | None


def parse(text: str) -> Tree:
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    try:
        parser = _Parser([each for each in Tokenizer(text).items if each.type != "WHITE-SPACE"])
        tree = parser.chain(0)
    except (TokenizerError, IndexError):
        raise NotFollowedError("has a formula that cannot be read") from None
    if parser.tokens:
        raise NotFollowedError("has a formula that cannot be read")
    return tree


def leaves(tree: Tree) -> Iterator[Reference | Call]:
    """Its references, and its calls."""
    if isinstance(tree, Reference | Call):
        yield tree
    parts = [tree.first, *(each for _, each in tree.rest)] if isinstance(tree, Chain) else []
    for part in tree.operands if isinstance(tree, Call) else parts:
        yield from leaves(part)


class _Parser:
    def __init__(self, tokens: list[Any]) -> None:
        self.tokens, self._depth = tokens[::-1], 0

    def _is_at(self, kind: str, signs: tuple[str, ...] = ()) -> bool:
        return (
            bool(self.tokens)
            and self.tokens[-1].type == kind
            and (not signs or self.tokens[-1].value in signs)
        )

    def chain(self, level: int) -> Tree:
        if level == len(_LEVELS):
            return self._signed()
        first, rest = self.chain(level + 1), []
        while self._is_at("OPERATOR-INFIX", _LEVELS[level]):
            rest.append((self.tokens.pop().value, self.chain(level + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def _signed(self) -> Tree:
        factor = 1.0
        while self._is_at("OPERATOR-PREFIX"):
            factor *= -1 if self.tokens.pop().value == "-" else 1
        tree = self._operand()
        while self._is_at("OPERATOR-POSTFIX") and self.tokens.pop():
            factor /= 100
        return tree if factor == 1 else Chain(tree, (("*", factor),))

    def _operand(self) -> Tree:
        if self._is_at("SEP") or self.tokens[-1].subtype == "CLOSE":
            return None  # an argument that is left out
        token = self.tokens.pop()
        if token.type == "OPERAND":
            return _value(token)
        if token.subtype != "OPEN" or self._depth >= ceilings.NESTING:
            raise NotFollowedError("has a formula that cannot be read, or is nested too deep")
        self._depth += 1
        operands = [self.chain(0)]
        while self.tokens.pop().subtype != "CLOSE":
            operands.append(self.chain(0))
        self._depth -= 1
        if token.type == "PAREN" and len(operands) == 1:
            return operands[0]
        return Call(token.value[:-1].upper().removeprefix("_XLFN.") or "{…}", tuple(operands))


def _value(token: Any) -> Tree:
    if token.subtype == "ERROR" or "#REF!" in token.value:
        raise NotFollowedError(f"holds the error {'#REF!' if '#REF!' in token.value else token.value}")
    if token.subtype == "LOGICAL":
        return float(token.value.upper() == "TRUE")
    if token.subtype == "TEXT":
        return str(token.value[1:-1].replace('""', '"'))
    return float(token.value) if token.subtype == "NUMBER" else Reference(token.value)
