"""Declarations as written. Model files and tables both yield these."""

from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Span


class Name(NamedTuple):
    text: str
    span: Span


class Number(NamedTuple):
    value: float
    percent: bool
    span: Span


class Call(NamedTuple):
    function: Name
    arguments: tuple[Name, ...]
    span: Span


class Chain(NamedTuple):
    """Operands of one precedence, each with its operator. Flat, so a long sum needs no recursion."""

    first: "Expr"
    rest: tuple[tuple[str, "Expr"], ...]
    span: Span


class Negative(NamedTuple):
    operand: "Expr"
    span: Span


class Listed(NamedTuple):
    items: tuple["Expr", ...]
    span: Span


class Between(NamedTuple):
    low: "Expr | None"
    high: "Expr | None"
    span: Span


class Invalid(NamedTuple):
    """A value whose error is already reported."""

    span: Span


Expr: TypeAlias = Name | Number | Call | Chain | Negative | Listed | Between | Invalid


class Scope(NamedTuple):
    subject: Name
    product: Name | None = None


class Field(NamedTuple):
    """Most fields have one value. `group`, `only`, `route` and `periods` have several."""

    key: Name
    values: tuple[Expr, ...]
    scope: Scope | None
    span: Span


class Score(NamedTuple):
    quality: Name
    value: Expr


class Scores(NamedTuple):
    key: Name
    scope: Scope | None
    scores: tuple[Score, ...]


class Storage(NamedTuple):
    key: Name
    items: tuple["Item", ...]


class Target(NamedTuple):
    key: Name
    quality: Name
    value: Expr
    weight: Expr | None
    span: Span


class Limit(NamedTuple):
    key: Name
    label: str | None
    overall: bool
    terms: tuple[Expr, ...]
    senses: tuple[str, ...]
    span: Span


Item: TypeAlias = Field | Scores | Storage | Target | Limit


class Block(NamedTuple):
    """A `model`, `process`, `source`, `product` or `solve`; or a row of a scores table."""

    kind: str
    name: Name
    items: tuple[Item, ...]


class Let(NamedTuple):
    name: Name
    value: Expr


class Qualities(NamedTuple):
    names: tuple[Name, ...]
    default: Expr | None


class Objective(NamedTuple):
    maximize: bool
    name: Name | None
    value: Expr
    items: tuple[Item, ...]


class Include(NamedTuple):
    path: Name


class Table(NamedTuple):
    kind: str
    path: Name
    options: tuple[tuple[Name, tuple[Name, ...]], ...]


Declaration: TypeAlias = Block | Let | Qualities | Objective | Limit | Include | Table


def operands(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Chain():
            return (expr.first, *(operand for _, operand in expr.rest))
        case Negative():
            return (expr.operand,)
        case Listed():
            return expr.items
        case Between():
            return tuple(end for end in (expr.low, expr.high) if end is not None)
    return ()


def leaves(expr: Expr) -> list[Expr]:
    parts = operands(expr)
    return [leaf for part in parts for leaf in leaves(part)] if parts else [expr]


def names_in(expr: Expr) -> list[Name]:
    return [leaf for leaf in leaves(expr) if isinstance(leaf, Name)]
