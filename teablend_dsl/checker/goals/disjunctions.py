"""Checks a limit with `or` or `if`. `A if B` is `A or not B`."""

import math
from collections.abc import Iterator, Mapping

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.done import with_what_was_done
from teablend_dsl.checker.goals.limits import check_limit
from teablend_dsl.checker.goals.measures import MeasureReader
from teablend_dsl.checker.goals.ratios import Ratio
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.plant.aims import Disjunction, Limit, Side
from teablend_dsl.plant.forms import COUNTS, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.placing import Lifter

_OPPOSITE = {">": "<=", "<": ">=", "!=": "==", ">=": "<=", "<=": ">=", "==": "=="}


def check_disjunction(
    limit: nodes.Limit, product: str | None, context: Context, plant: Plant, objectives: Mapping[str, Ratio]
) -> Disjunction:
    limit = Lifter(MeasureReader(context, product, objectives).is_number).limit(limit)
    for word, _ in (suffix for clause in limit.clauses for suffix in clause.suffixes):
        message = f"a limit with `or` or `if` takes no `{word.text}`"
        raise Mistake(Code.NOT_LINEAR, word.span, message, "Write the number that must hold in that case.")

    def checked(clause: nodes.Limit) -> list[Limit]:
        return check_limit(clause, product, context, plant, objectives, is_a_side=True)

    texts = [_text(each) for each in (limit, *limit.alternatives)]
    when = f" if {_text(limit.condition)}" if limit.condition else ""
    sides = []
    for index, clause in enumerate((limit, *limit.alternatives)):
        others = " or ".join(texts[:index] + texts[index + 1 :])
        otherwise = when + (f", unless {others}" if others else "")
        sides.append(Side(texts[index], tuple(_with_one_sign(checked(clause), otherwise))))
    if condition := limit.condition:
        [opposite] = checked(condition._replace(senses=(_OPPOSITE[condition.senses[0]],)))
        escapes = _escapes(opposite, condition)
        sides += [Side(_text(condition), tuple(_with_one_sign([each], "")), True) for each in escapes]
    periods = {each.overall for side in sides for each in side.limits}
    if len(periods) > 1 and len(plant.periods) > 1:
        message = "one part of this limit covers all periods, and another each period"
        raise Mistake(
            Code.PERIODS_OF_LIMIT, limit.span, message, "Write `limit overall`, or measures of one period."
        )
    if limit.overall:
        sides = [
            side._replace(limits=tuple(with_what_was_done(each, plant, context) for each in side.limits))
            for side in sides
        ]
    text = " or ".join(texts) + when + (f" at {limit.at.place.text}" if limit.at and not product else "")
    return Disjunction(limit.label, product, any(periods), text, bool(when), tuple(sides), limit.span)


def _text(clause: nodes.Limit) -> str:
    return clause.terms[0].span.to(clause.terms[-1].span).text


def _with_one_sign(limits: list[Limit], otherwise: str) -> Iterator[Limit]:
    for each in limits:
        for sense in (">=", "<=") if each.sense == "==" else (each.sense,):
            yield each._replace(sense=sense, otherwise=otherwise)


def _escapes(opposite: Limit, condition: nodes.Limit) -> list[Limit]:
    """The ways for a condition to be false. `opposite` has its sign turned, and is met at its edge too."""
    sign = condition.senses[0]
    if sign in ("<", ">"):
        return [opposite]
    if not _is_whole(opposite):
        message = f"at its very edge, a condition with `{sign}` could go either way"
        hint = "Write it with `>` or `<`, as in `if used(x) > 0`. Only `count` and `any` take any sign."
        raise Mistake(Code.WRONG_VALUE, condition.span, message, hint)
    if sign == "!=":
        return [opposite]
    numbers = opposite.bound.values
    ways = {
        "<=": tuple(math.ceil(n) - 1.0 for n in numbers),
        ">=": tuple(math.floor(n) + 1.0 for n in numbers),
    }
    found = [
        opposite._replace(sense=sense, bound=opposite.bound._replace(values=values))
        for sense, values in ways.items()
        if opposite.sense in (sense, "==")
    ]
    return list(filter(_could_hold, found))


def _is_whole(limit: Limit) -> bool:
    form = limit.numerator
    numbers = (each for values in (form.constant, *form.terms.values()) for each in values)
    return (
        not limit.denominator
        and all(m.kind in (*COUNTS, MeasureKind.OPEN) for m in form.terms)
        and all(n % 1 == 0 for n in numbers)
    )


def _could_hold(limit: Limit) -> bool:
    """`any(x) == 1` is never false by `any(x) >= 2`, which would ask for a `min_use` to no purpose."""
    form = limit.multiplied_out() if limit.sense == ">=" else limit.multiplied_out().negated()
    rising = {measure: max(weights) for measure, weights in form.terms.items() if max(weights) > 0}
    is_unbounded = any(measure.kind is MeasureKind.COUNT for measure in rising)
    return is_unbounded or max(form.constant) + sum(rising.values()) >= 0
