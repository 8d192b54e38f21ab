"""Reads the fields of one block. A field with an error is reported and then reads as absent."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.names import Names
from teablend_dsl.diagnostics import Code, Mistake, Span, deadline
from teablend_dsl.diagnostics.phrases import exact, listing, literal, ticked
from teablend_dsl.language.calls import INGREDIENTS
from teablend_dsl.language.schema import FIELDS, PLACES, Size
from teablend_dsl.plant.stated import Range, Stated, Tolerance, times
from teablend_dsl.syntax import nodes

ItemKind = TypeVar("ItemKind", nodes.Storage, nodes.Target, nodes.Limit)
Value = TypeVar("Value", Stated, Range)
_OF_A_PORTION = ("demand", "min_use")


def stated_twice(what: str, second: Span, first: Span) -> Mistake:
    hint = "Keep one of the two."
    if first and second.in_table and second.origin is first.origin:
        hint += " If the rows are readings of one thing, add `{ repeats mean }` after the table's line."
    return Mistake(Code.REPEATED_FIELD, second, f"{what} is stated twice", hint, first)


def agree(firsts: Sequence[nodes.Expr], seconds: Sequence[nodes.Expr], context: Context) -> bool:
    """Two tables may both give a field, if they give the same."""

    def meant(expr: nodes.Expr | None) -> object:
        if isinstance(expr, nodes.Between):
            return meant(expr.low), meant(expr.high)
        if isinstance(expr, nodes.Name) and expr.span.in_table:
            return nodes.loose(expr.text)
        return (
            context.numbers.evaluate(expr).values
            if isinstance(expr, nodes.Number | nodes.Chain | nodes.Listed)
            else expr
        )

    is_from_table = firsts[0].span.in_table or seconds[0].span.in_table
    return is_from_table and list(map(meant, firsts)) == list(map(meant, seconds))


def _one_range(first: nodes.Field, second: nodes.Field) -> nodes.Field | None:
    """One table may give the least, and another the most."""
    one, other = first.values[0], second.values[0]
    if not (isinstance(one, nodes.Between) and isinstance(other, nodes.Between) and first.span.in_table):
        return None
    if (one.low and other.low) or (one.high and other.high):
        return None
    return first._replace(values=(nodes.Between(one.low or other.low, one.high or other.high, one.span),))


def suffixes_of(suffixes: Sequence[nodes.Suffix], allowed: Sequence[str], what: str) -> dict[str, nodes.Expr]:
    found: dict[str, nodes.Expr] = {}
    for word, value in suffixes:
        if word.text not in allowed:
            hint = f"It takes {ticked(allowed)}." if allowed else "Remove it."
            raise Mistake(Code.WRONG_VALUE, word.span, f"{what} takes no `{word.text}`", hint)
        if word.text in found:
            raise stated_twice(f"`{word.text}`", word.span, found[word.text].span)
        found[word.text] = value
    return found


class Fields:
    def __init__(self, context: Context, kind: str, owner: str, items: Iterable[nodes.Item]) -> None:
        deadline.check()
        self.context, self.owner, self._rules = context, owner, FIELDS[kind]
        self._plain: dict[str, nodes.Field] = {}
        self._narrowed: list[tuple[nodes.Field, nodes.Scope]] = []
        self.stepped: list[nodes.Field] = []
        """Prices with `from` or `beyond`."""
        self._others: list[nodes.Item] = []
        self.mentioned: set[str] = set()
        self.portions: Stated | None = None
        """Once it is set, the fields that speak of one portion are read as for all of them."""
        for item in items:
            with context.findings:
                self._admit(item)

    def _admit(self, item: nodes.Item) -> None:
        key, span = item.key
        if key not in self._rules:
            hint = self.context.findings.suggest(
                key, self._rules, f"Its fields are {listing(list(self._rules), most=20)}."
            )
            hint = (
                "For a least level, write `limit stock(NAME) >= …` at top level." if key == "heel" else hint
            )
            self.mentioned.update(name for name in self._rules if f"`{name}`" in hint)
            raise Mistake(Code.UNKNOWN_FIELD, span, f"{self.owner} has no field `{key}`", hint)
        self.mentioned.add(key)
        rule = self._rules[key]
        if isinstance(item, nodes.Field | nodes.Scores) and item.scope and not rule.takes_for:
            narrowable = [name for name, each in self._rules.items() if each.takes_for]
            hint = f"Only {listing(narrowable)} can be narrowed here." if narrowable else "Remove the `for`."
            raise Mistake(Code.WRONG_VALUE, item.scope.subject.span, f"`{key}` takes no `for`", hint)
        if isinstance(item, nodes.Field | nodes.Storage) and item.at:
            self._refuse_at(key, item.at)
        if rule.is_compound == isinstance(item, nodes.Field) or (
            isinstance(item, nodes.Field) and not item.values
        ):
            message = f"`{key}` has no value" if isinstance(item, nodes.Field) else f"`{key}` takes no braces"
            raise Mistake(Code.WRONG_VALUE, span, message, f"For example: `{rule.example}`.")
        if isinstance(item, nodes.Field):
            self._admit_value(item, suffixes_of(item.suffixes, rule.suffixes, f"`{key}` of {self.owner}"))
        else:
            self._others.append(item)

    def _refuse_at(self, key: str, at: nodes.At) -> None:
        """Any `at` that fits was taken off before the fields came here."""
        self.context.places.resolve(at.place, *PLACES)
        hint = "It is the same at every place. If it is not, declare two."
        raise Mistake(Code.WRONG_PLACE, at.span, f"`{key}` of {self.owner} takes no `at`", hint)

    def _admit_value(self, item: nodes.Field, suffixes: Collection[str]) -> None:
        key = item.key.text
        if item.overall and (item.scope or not self._rules[key].takes_overall):
            what = f"`{key}`{' with `for`' if self._rules[key].takes_overall else ''}"
            hint = "Write a limit for it, such as `limit overall used(x, PRODUCT) <= 500`."
            raise Mistake(Code.WRONG_VALUE, item.span, f"{what} takes no `overall`", hint)
        # With no periods, the two are the same.
        key += " overall" if item.overall and self.context.periods else ""
        if "from" in suffixes or "beyond" in suffixes:
            self.stepped.append(item)
        elif item.scope:
            self._narrowed.append((item, item.scope))
        elif (first := self._plain.setdefault(key, item)) is not item:
            if joined := _one_range(first, item):
                self._plain[key] = joined
            elif not agree(first.values, item.values, self.context):
                raise stated_twice(f"`{key}` of {self.owner}", item.span, first.span)

    def pairs(self, *keys: str) -> list[nodes.Scores]:
        """Fields of the form `KEY { name 1, name 2 }`."""
        return [item for item in self._others if isinstance(item, nodes.Scores) and item.key.text in keys]

    def span_of(self, key: str) -> Span | None:
        items = [*self._plain.values(), *(item for item, _ in self._narrowed), *self._others]
        return next((item.key.span for item in items if item.key.text == key), None)

    def get(self, key: str) -> nodes.Field | None:
        return self._plain.get(key)

    def narrowed(self, key: str) -> list[tuple[nodes.Field, nodes.Scope]]:
        return [(field, scope) for field, scope in self._narrowed if field.key.text == key]

    def items(self, kind: type[ItemKind]) -> list[ItemKind]:
        return [item for item in self._others if isinstance(item, kind)]

    def number(self, key: str, signed: bool = False, single: bool = False) -> Stated | None:
        if field := self.get(key):
            with self.context.findings:
                return self.read_number(field, signed, single)
        return None

    def read_number(self, field: nodes.Field, signed: bool = False, single: bool = False) -> Stated:
        key, value = field.key.text, field.values[0]
        if single and self.context.numbers.evaluate(value).listed:
            raise Mistake(
                Code.WRONG_VALUE, value.span, f"`{key}` cannot change by period", "Write one number."
            )
        stated = self.checked(key, value, signed)
        if self.portions and key in _OF_A_PORTION:
            values, each = stated.values, self.portions
            stated = stated._replace(values=times(values, each.values), listed=stated.listed or each.listed)
            stated = stated._replace(portions=each.values)
        stated = self.context.edit.number(value.span, None, stated)
        return stated.with_tolerance(tolerance) if (tolerance := self._tolerance(field)) else stated

    def _tolerance(self, field: nodes.Field) -> Tolerance | None:
        expr = next((value for word, value in field.suffixes if word.text == "tolerance"), None)
        is_amount = self._size(field.key.text) is Size.AMOUNT
        return read_tolerance(self.context.stated(expr), is_amount) if expr else None

    def _size(self, key: str) -> Size:
        return self._rules[key].size if key in self._rules else Size.PLAIN

    def checked(self, key: str, expr: nodes.Expr, signed: bool = False, size: Size | None = None) -> Stated:
        found, size = self.context.numbers.evaluate(expr), size or self._size(key)
        stated = self.context.as_stated(found, expr)
        if found.amounts not in (0, size.value):
            example = {Size.AMOUNT: "2 t", Size.FOR_EACH_AMOUNT: "220/t", Size.PLAIN: "2"}[size]
            raise Mistake(
                Code.UNITS_DISAGREE,
                expr.span,
                f"this unit does not fit `{key}`",
                f"For example: `{key} {example}`.",
            )
        if not signed and min(stated.values) < 0:
            message = f"`{key}` of {self.owner} is negative: {exact(min(stated.values))}"
            raise Mistake(Code.OUT_OF_RANGE, stated.span, message, "Write 0 or more.")
        if (
            self._size(key) is Size.AMOUNT
            and stated.percent
            and (stated.span.in_table or stated.span.text.count("%") == 1)
        ):
            self._warn_percent_amount(key, stated)
        return stated

    def _warn_percent_amount(self, key: str, stated: Stated) -> None:
        if 0 < max(stated.values) <= 1:
            message = f"`{key}` is an amount, so this means {exact(max(stated.values))} units, not a share"
            hint = "Write the amount. A share of a product is limited with `limit share(x) <= 30%`."
            self.context.findings.warn(Code.MIXED_PERCENT, stated.span, message, hint)

    def fraction(self, key: str) -> float:
        stated = self.number(key, single=True)
        value = stated.values[0] if stated else 0.0
        if stated and (value > 1 or (value == 1 and not stated.percent)):
            message = f"a {key} of {exact(value)} means {exact(100 * value)}%"
            hint = "Write 100% or less." if stated.percent else f"Write `{key} {literal(value)}%`."
            self.context.findings.error(Code.MISSING_PERCENT, stated.span, message, hint)
            return 0.0
        return value

    def read_yield(self, field: nodes.Field) -> Stated:
        stated = self.read_number(field, signed=True, single=True)
        value = stated.values[0]
        if value < 1e-9:
            message = f"the yield of {self.owner} is {exact(value)}, so nothing would come out"
            raise Mistake(
                Code.OUT_OF_RANGE, stated.span, message, "Write a yield above 0, such as `yield 40%`."
            )
        if value > 2 and not stated.percent:
            message = f"a yield of {exact(value)} means {exact(100 * value)}%"
            hint = f"Write `{literal(value)}%`. "
            hint += f"If the amount does grow that much, write `{literal(100 * value)}%`."
            if value >= 10:
                raise Mistake(Code.MISSING_PERCENT, stated.span, message, hint)
            self.context.findings.warn(Code.MISSING_PERCENT, stated.span, message, hint)
        return stated

    def range(self, key: str) -> Range | None:
        if field := self.get(key):
            with self.context.findings:
                return self.read_range(field)
        return None

    def read_range(self, field: nodes.Field) -> Range:
        """A lone number is the most for a supply, and exact for a demand or a share."""
        ends = self._ends(field)
        if (each := self.portions) and field.key.text in _OF_A_PORTION:
            low, high = times(ends.low, each.values), times(ends.high, each.values)
            ends = ends._replace(low=low, high=high, listed=ends.listed or each.listed, portions=each.values)
        if field.overall and ends.listed:
            message = "this covers all periods at once, so a list does not fit"
            raise Mistake(Code.LIST_LENGTH, field.span, message, "Write one number, or leave out `overall`.")
        ends = self.context.edit.range(ends)
        return ends.with_tolerance(tolerance) if (tolerance := self._tolerance(field)) else ends

    def _ends(self, field: nodes.Field) -> Range:
        value = field.values[0]
        if not isinstance(value, nodes.Listed):
            return self._range(field, value)
        self.context.check_length(len(value.items), value.span)
        parts = [self._range(field, item) for item in value.items[self.context.periods_done :]]
        if any(part.listed for part in parts):
            raise Mistake(Code.WRONG_VALUE, value.span, "a list cannot hold a list", "Write one flat list.")
        return Range(tuple(p.low[0] for p in parts), tuple(p.high[0] for p in parts), field.span, True)

    def _range(self, field: nodes.Field, value: nodes.Expr) -> Range:
        key = field.key.text
        ends = (value.low, value.high) if isinstance(value, nodes.Between) else (None, value)
        low, high = (self.checked(key, end) if end else None for end in ends)
        if key in ("demand", "share") and not isinstance(value, nodes.Between):
            low = high
        lows = low.values if low else self.context.each_period(0.0)
        highs = high.values if high else self.context.each_period(math.inf)
        for least, most in zip(lows, highs, strict=True):
            if least > most:
                message = f"this range runs backwards, from {exact(least)} down to {exact(most)}"
                raise Mistake(Code.OUT_OF_RANGE, value.span, message, "Put the smaller number first.")
        for end in (end for end in (low, high) if end and key == "share" and max(end.values) > 1):
            message = f"a share of {exact(max(end.values))} means {exact(100 * max(end.values))}%"
            hint = "Write 100% or less." if end.percent else f"Write `{literal(max(end.values))}%`."
            if end.span.in_table and not end.percent:
                hint = 'Divide it in the table\'s block: `share max = "HEADER" / 100`.'
            raise Mistake(Code.MISSING_PERCENT, end.span, message, hint)
        listed = any(end.listed for end in (low, high) if end)
        return Range(lows, highs, field.span, listed, low.span if low and low.span.in_table else None)

    def words(self, key: str) -> list[nodes.Name]:
        field = self.get(key)
        for value in field.values if field else ():
            if not isinstance(value, nodes.Name | nodes.Invalid):
                hint = (
                    f'A name that has symbols, or starts with a digit, goes in quotes: "{value.span.text}".'
                )
                self.context.findings.error(Code.WRONG_VALUE, value.span, f"`{key}` needs a name here", hint)
        return [value for value in field.values if isinstance(value, nodes.Name)] if field else []

    def resolved(self, key: str, names: Names, *kinds: str) -> list[str]:
        found = []
        for word in self.words(key):
            with self.context.findings:
                found.append(names.resolve(word, *kinds))
        return found

    def only_materials(self) -> frozenset[str] | None:
        return frozenset(self.materials("only")) or None

    def materials(self, key: str) -> list[str]:
        """In their order, with each group's members in its place."""
        subjects, groups = self.resolved(key, self.context.materials, *INGREDIENTS), self.context.groups
        return list(dict.fromkeys(name for each in subjects for name in sorted(groups.get(each) or [each])))

    def per_product(self, key: str, read: Callable[[nodes.Field], Value]) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for item, scope in self.narrowed(key):
            with self.context.findings:
                product = self.product_of(scope)
                if product in values:
                    raise stated_twice(f"`{key}` for `{product}`", item.span, values[product].span)
                values[product] = read(item)
        return values

    def product_of(self, scope: nodes.Scope) -> str:
        if scope.product:
            message = "a field of a source is narrowed by product alone"
            raise Mistake(
                Code.WRONG_VALUE, scope.subject.span, message, f"Write `for {scope.product.span.text}`."
            )
        return self.context.materials.resolve(scope.subject, "product", "mix")


def read_tolerance(tolerance: Stated, is_amount: bool) -> Tolerance:
    """On an amount, a per cent is of that amount."""
    if min(tolerance.values) < 0:
        message = f"a tolerance cannot be negative, and this is {exact(min(tolerance.values))}"
        raise Mistake(
            Code.OUT_OF_RANGE, tolerance.span, message, "Write how far it may be missed: 0 or more."
        )
    return Tolerance(tolerance.values, is_amount and tolerance.percent)
