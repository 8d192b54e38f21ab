"""`at PLACE` may follow any term. Unless that is a measure, it belongs to the whole field or limit."""

from collections.abc import Callable, Sequence

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.syntax import nodes


class Lifter:
    """Takes `at` off the terms that are numbers, and remembers it."""

    def __init__(
        self, is_number: Callable[[nodes.Expr], bool], found: Sequence[nodes.At | None] = ()
    ) -> None:
        self._is_number, self._found = is_number, [each for each in found if each]

    @property
    def at(self) -> nodes.At | None:
        for other in self._found[1:]:
            if other.place.text != self._found[0].place.text:
                message = f"this is at both `{self._found[0].place.text}` and `{other.place.text}`"
                raise Mistake(Code.SYNTAX, other.span, message, "Write it once for each place.")
        return self._found[-1] if self._found else None

    def plain(self, expr: nodes.Expr) -> nodes.Expr:
        match expr:
            case nodes.Placed() if self._is_number(expr.operand):
                self._found.append(expr.at)
                return self.plain(expr.operand)
            case nodes.Chain():
                first, rest = (
                    self.plain(expr.first),
                    tuple((sign, self.plain(each)) for sign, each in expr.rest),
                )
                return nodes.Chain(first, rest, self._shortened(expr.span, rest[-1][1] if rest else None))
            case nodes.Negative():
                return nodes.Negative(
                    operand := self.plain(expr.operand), self._shortened(expr.span, operand)
                )
            case nodes.Between():
                low, high = (end and self.plain(end) for end in (expr.low, expr.high))
                return nodes.Between(low, high, self._shortened(expr.span, high))
        return expr

    def _shortened(self, span: Span, last: nodes.Expr | None) -> Span:
        return span.to(last.span) if last and self._found and self._found[-1].span.end == span.end else span

    def suffixes(self, suffixes: Sequence[nodes.Suffix]) -> tuple[nodes.Suffix, ...]:
        return tuple(each._replace(value=self.plain(each.value)) for each in suffixes)

    def limit(self, limit: nodes.Limit) -> nodes.Limit:
        """Its clauses all come to have the one `at`."""
        self._found += filter(None, [limit.at])
        first, *others = (
            each._replace(terms=tuple(map(self.plain, each.terms)), suffixes=self.suffixes(each.suffixes))
            for each in limit.clauses
        )
        if not (at := self.at):
            return limit
        others = [each._replace(at=at) for each in others]
        condition = others.pop() if limit.condition else None
        return first._replace(at=at, alternatives=tuple(others), condition=condition)


def is_literal(expr: nodes.Expr) -> bool:
    """Whether it is sure to be a number, before any name is known."""
    return all(isinstance(each, nodes.Number) for each in nodes.leaves(expr))
