"""Checks `quality ce = …` and `quality rvp blends …`."""

import math
from collections.abc import Iterator, Mapping, Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.numbers import check_arguments
from teablend_dsl.diagnostics import Code, Mistake, ceilings
from teablend_dsl.plant.qualities import Blending, Computation
from teablend_dsl.plant.stated import Stated
from teablend_dsl.syntax import nodes


def check_qualities(
    declarations: Sequence[nodes.Declaration], context: Context
) -> tuple[dict[str, Computation], dict[str, Blending]]:
    computed, blending = {}, {}
    for each in (each for each in declarations if isinstance(each, nodes.Qualities)):
        for name in each.names:
            errors = context.findings.errors
            with context.findings:
                if each.formula and (each.default or len(each.names) > 1):
                    hint = (
                        "Give it a line of its own. "
                        "A default belongs to the qualities that it is computed from."
                    )
                    raise Mistake(
                        Code.FIELDS_DISAGREE,
                        name.span,
                        "a computed quality stands alone, with no default",
                        hint,
                    )
                if each.formula:
                    computed[name.text] = Computation(tuple(_steps(each.formula, context)), each.formula.span)
                if each.blends:
                    blending[name.text] = _blending(each.power, context)
            if context.findings.errors > errors:
                context.invalid.add(name.text)
    for quality in list(computed):
        if _depth(quality, computed, ()) > ceilings.NESTING:
            message = f"`{quality}` is computed from itself, or through too many others"
            context.findings.error(
                Code.LET_CYCLE, computed.pop(quality).span, message, "Compute it from plain scores."
            )
            context.invalid.add(quality)
    return computed, blending


def _depth(quality: str, computed: Mapping[str, Computation], trail: tuple[str, ...]) -> float:
    if quality in trail or len(trail) > ceilings.NESTING:
        return math.inf
    used = set(computed[quality].qualities) if quality in computed else ()
    return 1 + max((_depth(each, computed, (*trail, quality)) for each in used), default=0)


def _blending(expr: nodes.Expr | None, context: Context) -> Blending:
    if expr is None:
        return Blending(0.0)
    power = context.numbers.evaluate(expr)
    if power.listed or not 0 < abs(power.values[0]) <= 10:
        hint = "Write one number from -10 to 10. In place of 0, write `blends log`."
        raise Mistake(Code.OUT_OF_RANGE, expr.span, "a quality cannot blend by this power", hint)
    return Blending(power.values[0])


def _steps(expr: nodes.Expr, context: Context) -> Iterator[str | Stated | tuple[str, int]]:
    names = [context.symbol(name) for name in nodes.names_in(expr)]
    if not any(context.symbols.kind(name) == "quality" for name in names):
        for name in nodes.names_in(expr):
            context.symbols.resolve(name, "quality", "let")
        yield context.stated(expr)
    elif isinstance(expr, nodes.Name):
        yield names[0]
    elif isinstance(expr, nodes.Negative):
        yield from (Stated(context.each_period(0.0), expr.span), *_steps(expr.operand, context), ("-", 2))
    elif isinstance(expr, nodes.Call):
        check_arguments(expr)
        yield from (step for each in expr.arguments for step in _steps(each, context))
        yield expr.function.text, len(expr.arguments)
    elif isinstance(expr, nodes.Chain):
        yield from _steps(expr.first, context)
        for sign, operand in expr.rest:
            yield from _steps(operand, context)
            if sign != "^":
                yield sign, 2
        yield from ((sign, 2) for sign, _ in expr.rest if sign == "^")
    else:
        raise Mistake(
            Code.WRONG_VALUE, expr.span, "a list holds numbers, not qualities", "Write `[1, 2] * QUALITY`."
        )
