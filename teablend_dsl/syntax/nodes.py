"""Declarations as written. Model files and tables both yield these."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Diagnostic, Span

# The calls that are arithmetic, and not measures.
ARITHMETIC = ("min", "max", "abs")
# Those whose arguments are expressions, and not the names of what is measured.
OF_EXPRESSIONS = (*ARITHMETIC, "expected", "highest", "lowest")


class Word(NamedTuple):
    """A token, for the formatter."""

    kind: str
    rule: str
    """The rule of the grammar that holds it."""
    is_first: bool
    """Whether it starts that rule."""
    start: int
    end: int


class Name(NamedTuple):
    text: str
    span: Span

    @property
    def is_quoted(self) -> bool:
        return not self.span.in_table and self.span.text[:1] in '"“”„«'


class Number(NamedTuple):
    value: float
    percent: bool
    span: Span
    unit: str = ""
    implied: bool = False
    """The unit is a table header's, and not written beside the number."""


class Call(NamedTuple):
    function: Name
    arguments: tuple["Expr", ...]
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


class Column(NamedTuple):
    """`column F`, in a table's block."""

    letters: str
    span: Span


class Unreadable(NamedTuple):
    """A cell that holds no score. That is an error only if the model needs the score."""

    problem: Diagnostic
    span: Span


class At(NamedTuple):
    """`at north`."""

    place: Name
    span: Span


class Placed(NamedTuple):
    """A term with `at PLACE` after it."""

    operand: "Expr"
    at: At
    span: Span


Expr: TypeAlias = (
    Name | Number | Call | Chain | Negative | Listed | Between | Placed | Invalid | Column | Unreadable
)


class Suffix(NamedTuple):
    """A word after a value, with a value of its own: `tolerance 50`."""

    word: Name
    value: Expr


class Scope(NamedTuple):
    subject: Name
    product: Name | None = None


class Field(NamedTuple):
    """Most fields have one value. `group`, `only`, `route` and `periods` have several."""

    key: Name
    values: tuple[Expr, ...]
    scope: Scope | None
    span: Span
    suffixes: tuple[Suffix, ...] = ()
    overall: bool = False
    at: At | None = None


class Score(NamedTuple):
    quality: Name
    value: Expr
    suffixes: tuple[Suffix, ...] = ()


class Made(NamedTuple):
    """What a table of `made from` lists: for each product or mix, its ingredients with the amounts drawn."""

    span: Span
    recipes: dict[str, list[Score]]


class Scores(NamedTuple):
    """Names with a number each: `scores`, `gives`, `recipe`, `current`, `ageing` or a `recovery`."""

    key: Name
    scope: Scope | None
    scores: tuple[Score, ...]


class Storage(NamedTuple):
    key: Name
    items: tuple["Item", ...]
    at: At | None = None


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
    suffixes: tuple[Suffix, ...] = ()
    basis: Name | None = None
    """From a table: the quality by whose average the limited one is divided."""
    alternatives: tuple["Limit", ...] = ()
    """What follows each `or`."""
    condition: "Limit | None" = None
    """What follows `if`."""
    at: At | None = None
    """That of the whole limit."""

    @property
    def clauses(self) -> tuple["Limit", ...]:
        return (self, *self.alternatives, *([self.condition] if self.condition else []))


Item: TypeAlias = Field | Scores | Storage | Target | Limit


class Block(NamedTuple):
    """A declaration with braces, or a table's row. The kind "rules" adds to the product that it names."""

    kind: str
    name: Name
    items: tuple[Item, ...]
    ends: tuple[Name, Name] | None = None
    """Of a lane."""


def lane(origin: Name, destination: Name, items: tuple[Item, ...]) -> Block:
    span = origin.span if origin.span.in_table else origin.span.to(destination.span)
    return Block("lane", Name(f"{origin.text} -> {destination.text}", span), items, (origin, destination))


class Let(NamedTuple):
    name: Name
    value: Expr


class Qualities(NamedTuple):
    names: tuple[Name, ...]
    default: Expr | None = None
    unit: Name | None = None
    formula: Expr | None = None
    blends: Name | None = None
    """`log` or `power`."""
    power: Expr | None = None
    on: Name | None = None
    """`blend` or `source`."""
    basis: Name | None = None
    range: Between | None = None


class Objective(NamedTuple):
    maximize: bool
    name: Name | None
    value: Expr
    items: tuple[Item, ...]
    breaks_ties: bool = False


class Change(NamedTuple):
    """One entry of a scenario: `chance 20%`, `harvest = 0.8` or `soy.price = 520`."""

    target: Name
    """With its full stops."""
    field: Field
    has_sign: bool = False
    path: tuple[Name, ...] = ()
    """The parts of its target, where that is written in the model."""


class Scenario(NamedTuple):
    name: Name
    changes: tuple[Change, ...]


class Commit(NamedTuple):
    """One of the things that a `commit` lists."""

    what: Expr
    is_until: bool = False


class Include(NamedTuple):
    path: Name


class Guess(NamedTuple):
    """What a draft was not sure of. It is a warning until its line is deleted."""

    text: Name


class Assignment(NamedTuple):
    field: tuple[Name, ...]
    value: Expr


class Filter(NamedTuple):
    column: Name | Column
    sense: str
    value: Expr


class Marker(NamedTuple):
    text: Name
    value: Expr


class Setting(NamedTuple):
    """`basis dm`, `bound min` or `only a, b`."""

    words: tuple[Name, ...]


TableRule: TypeAlias = Assignment | Filter | Marker | Setting


class Records:
    """A table that a program hands over, in place of a file. The first row is its header."""

    def __init__(self, rows: list[list[str | float]]) -> None:
        self.rows = rows


class Table(NamedTuple):
    """A line that reads data from a file. `continue from` is one too, and its one option is `after`."""

    kind: str
    path: Name
    options: tuple[tuple[Name, tuple[Name, ...]], ...]
    rules: tuple[TableRule, ...] = ()
    records: Records | None = None


Declaration: TypeAlias = (
    Block | Let | Qualities | Objective | Limit | Include | Table | Guess | Scenario | Commit
)


def blocks_of(declarations: Iterable[Declaration], *kinds: str) -> list[Block]:
    return [block for block in declarations if isinstance(block, Block) and block.kind in kinds]


def every_name(node: object) -> Iterator[Name]:
    """In any node, or tuple of nodes, whatever each stands for."""
    if isinstance(node, Name):
        yield node
    elif isinstance(node, tuple) and not isinstance(node, Span):
        for part in node:
            yield from every_name(part)


def operands(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Chain():
            return (expr.first, *(operand for _, operand in expr.rest))
        case Negative() | Placed():
            return (expr.operand,)
        case Listed():
            return expr.items
        case Between():
            return tuple(end for end in (expr.low, expr.high) if end is not None)
    return ()


def leaves(expr: Expr, through_calls: bool = False) -> list[Expr]:
    parts = expr.arguments if through_calls and isinstance(expr, Call) else operands(expr)
    return [leaf for part in parts for leaf in leaves(part, through_calls)] if parts else [expr]


def names_in(expr: Expr) -> list[Name]:
    """Those that stand for a number or a measure, and not for what a measure is of."""
    if isinstance(expr, Name):
        return [expr]
    parts = (
        expr.arguments if isinstance(expr, Call) and expr.function.text in OF_EXPRESSIONS else operands(expr)
    )
    return [name for part in parts for name in names_in(part)]


def with_leaves(expr: Expr, new: Mapping[Expr, Expr]) -> Expr:
    match expr:
        case Chain():
            rest = tuple((sign, with_leaves(operand, new)) for sign, operand in expr.rest)
            return Chain(with_leaves(expr.first, new), rest, expr.span)
        case Negative() | Placed():
            return expr._replace(operand=with_leaves(expr.operand, new))
        case Listed():
            return Listed(tuple(with_leaves(item, new) for item in expr.items), expr.span)
        case Between():
            low, high = (end and with_leaves(end, new) for end in (expr.low, expr.high))
            return Between(low, high, expr.span)
        case Call():
            return expr._replace(arguments=tuple(with_leaves(item, new) for item in expr.arguments))
    return new.get(expr, expr)


def loose(name: str) -> str:
    """Where a table is involved, letter case and spacing are free."""
    return re.sub(r"[\s_-]+", " ", name.casefold())
