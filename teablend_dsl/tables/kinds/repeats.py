"""`repeats mean`: several rows of one name are readings of one thing."""

from collections.abc import Callable, Sequence
from statistics import fmean, stdev

from teablend_dsl.diagnostics import Code
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.columns.meanings import Meaning, Role
from teablend_dsl.tables.grid.reader import Reader

Values = dict[Meaning, tuple[nodes.Expr, ...]]
_WAYS: dict[str, Callable[[list[float]], float]] = {"mean": fmean, "min": min, "max": max, "sd": stdev}


def combined(readings: Sequence[Values], reader: Reader) -> Values:
    """An empty cell is no reading. Of words, the last stand."""
    found: Values = {}
    way = reader.rules.repeats or "last"
    for meaning in dict.fromkeys(meaning for each in readings for meaning in each):
        values = [each[meaning] for each in readings if meaning in each]
        if way == "last" or meaning.holds_words:
            found[meaning] = values[-1]
            continue
        exprs, spread = [each[0] for each in values], meaning._replace(role=Role.SD)
        found[meaning] = (_one_of(exprs, way, reader),)
        has_spread = way == "mean" and meaning.role is Role.SCORE and len(exprs) > 2
        if has_spread and not any(spread in each for each in readings):
            sd = _one_of(exprs, "sd", reader)
            if not isinstance(sd, nodes.Invalid | nodes.Unreadable):
                found[spread] = (sd,)
    return found


def _one_of(exprs: Sequence[nodes.Expr], way: str, reader: Reader) -> nodes.Expr:
    first = exprs[0]
    if flawed := [each for each in exprs if isinstance(each, nodes.Invalid | nodes.Unreadable)]:
        return flawed[0]
    if len(exprs) == 1:
        return first
    if len(lists := [each.items for each in exprs if isinstance(each, nodes.Listed)]) == len(exprs):
        return nodes.Listed(
            tuple(_one_of(each, way, reader) for each in zip(*lists, strict=True)), first.span
        )
    numbers = [reader.as_number(each) for each in exprs if not isinstance(each, nodes.Between | nodes.Listed)]
    if len(numbers) < len(exprs) or len({(each.percent, each.unit) for each in numbers}) > 1:
        message = f"these readings are not numbers of one unit, so they have no {reader.rules.repeats}"
        hint = "Write them alike, or take one with `repeats last`."
        reader.findings.error(Code.BAD_CELL, exprs[-1].span, message, hint, first.span)
        return nodes.Invalid(first.span)
    return numbers[0]._replace(value=_WAYS[way]([each.value for each in numbers]))
