"""Reads `continue from`: which periods are history, and what a saved plan held and had done by then."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Findings, Mistake, Span, ceilings
from teablend_dsl.diagnostics.phrases import quoted, suggest, ticked
from teablend_dsl.files.archive import HANDOVER, Archive
from teablend_dsl.files.shelf import Shelf
from teablend_dsl.plant.forms import Measure
from teablend_dsl.plant.past import Handover, Past
from teablend_dsl.syntax import nodes


class Continuation(NamedTuple):
    past: Past
    periods_done: int
    """How many of those that the model lists."""
    stock: Mapping[str, tuple[float, ...]]
    """What each store held at the end, from age 0."""
    scores: Mapping[str, Mapping[str, float]]
    """Of what each tank held."""
    span: Span


def read_continuation(
    declarations: Sequence[nodes.Declaration],
    periods: Sequence[str],
    unit: str,
    shelf: Shelf,
    found: Findings,
) -> Continuation | None:
    lines = [each for each in declarations if isinstance(each, nodes.Table) and each.kind == "continue"]
    if not lines:
        return None
    path, [(_, (after,))] = lines[0].path, lines[0].options
    if lines[1:]:
        message = "a model continues one plan, and this is a second"
        raise Mistake(Code.REPEATED_FIELD, lines[1].path.span, message, "Keep the latest.", path.span)
    if not periods:
        hint = "Declare them, as in `model { periods w2, w3 }`. With one period, write `made from`."
        raise Mistake(Code.FIELDS_DISAGREE, path.span, "`continue from` is for a model with periods", hint)
    data = shelf.read(Path(path.text), ceilings.UNPACKED_BYTES, path.span)
    plan = Archive(data, path.text).content(HANDOVER, Handover)
    if plan.unit and unit and plan.unit != unit:
        message = f"that plan counts in {plan.unit}, and this model in {unit}"
        raise Mistake(Code.UNITS_DISAGREE, path.span, message, f"Write `unit {plan.unit}` in the model.")
    planned = [each.name for each in plan.periods]
    if plan.has_scenarios and after.text not in planned:
        message = f"that plan has scenarios, and does not commit to what is done in `{after.text}`"
        hint = f"Plan it with `commit until {quoted(after.text)}`, or write each `opening` as it was counted."
        raise Mistake(Code.FIELDS_DISAGREE, after.span, message, hint)
    history = plan.periods[: _position(after, planned) + 1]
    done = defaultdict[Measure, float](float)
    for tally in (*plan.before, *(tally for each in history for tally in each.done)):
        done[tally.measure] += tally.amount
    count = _periods_done(after, periods, planned, found)
    last = history[-1]
    past = Past(plan.id, after.text, dict(done), last.underway)
    return Continuation(past, count, last.stock, last.scores, path.span.to(after.span))


def _position(after: nodes.Name, planned: Sequence[str]) -> int:
    if after.text not in planned:
        known = (
            f"It has {ticked(planned)}." if planned else "It has no periods. `made from` reads such a plan."
        )
        message = f"that plan has no period `{after.text}`"
        raise Mistake(Code.UNKNOWN_NAME, after.span, message, suggest(after.text, planned, known))
    return planned.index(after.text)


def _periods_done(after: nodes.Name, periods: Sequence[str], planned: Sequence[str], found: Findings) -> int:
    count = periods.index(after.text) + 1 if after.text in periods else 0
    if count == len(periods):
        message = f"the model has no period after `{after.text}`, so nothing is left to plan"
        raise Mistake(Code.OUT_OF_RANGE, after.span, message, "Add the coming periods to `periods`.")
    first, position = periods[count], planned.index(after.text)
    later = planned[position + 1 :]
    if first in later[1:]:
        message = (
            f"this plan starts with `{first}`, but that one had {ticked(later[: later.index(first)])} between"
        )
        hint = f"Those count as not done. If they are, write `after {later[later.index(first) - 1]}`."
        found.warn(Code.FIELDS_DISAGREE, after.span, message, hint)
    elif first in planned[:position]:
        message = f"this plan starts with `{first}`, which in that one came before `{after.text}`"
        hint = "It is planned anew. If it is history, remove it. If it is next year's, name it apart."
        found.warn(Code.FIELDS_DISAGREE, after.span, message, hint)
    return count
