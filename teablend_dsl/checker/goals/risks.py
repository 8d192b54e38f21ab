"""`expected`, `highest` and `lowest`, which range over the scenarios: where they may stand."""

from collections.abc import Iterable
from dataclasses import replace

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.plant.aims import Objective
from teablend_dsl.plant.forms import OVER_SCENARIOS, Form, MeasureKind, total
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes


def tail_of(call: nodes.Call, product: str | None, context: Context) -> float | None:
    """The part of the chance in `highest(cost, 20%)`."""
    name = call.function.text
    if not context.has_scenarios:
        hint = (
            "Declare them, as in `scenario dear { soy.price = 520 }`. Among measures, write `max` or `min`."
        )
        raise Mistake(Code.MISPLACED_MEASURE, call.span, f"`{name}` is for a model with scenarios", hint)
    if product is not None:
        message = f"`{name}` ranges over the scenarios, so it cannot stand inside a product"
        hint = "Move the limit to top level. A limit in a product holds in every scenario."
        raise Mistake(Code.MISPLACED_MEASURE, call.span, message, hint)
    if not 1 <= len(call.arguments) <= (1 if name == "expected" else 2):
        hint = f"Write `{name}(cost)`" + ("." if name == "expected" else f", or `{name}(cost, 20%)`.")
        raise Mistake(Code.WRONG_VALUE, call.span, f"these are not the arguments of `{name}`", hint)
    if not call.arguments[1:]:
        return None
    tail = context.stated(call.arguments[1])
    if tail.listed or not 0 < tail.values[0] <= 1:
        message = "this is a part of the chance, so it must be one number above 0 and up to 100%"
        raise Mistake(Code.OUT_OF_RANGE, tail.span, message, "Write a fifth as `20%`.")
    return tail.values[0]


def refuse_inner_risks(forms: Iterable[Form], call: nodes.Call) -> None:
    for inner in (each for form in forms for each in form.terms if each.kind in OVER_SCENARIOS):
        message = f"`{inner.kind}` cannot stand inside `{call.function.text}`"
        hint = "Add them or take one from the other, as in `highest(cost) - expected(cost)`."
        raise Mistake(Code.NOT_LINEAR, call.span, message, hint)


def without_expected(plant: Plant) -> Plant:
    """An objective is its expected value anyway, so in one `expected(m)` is just `m`."""

    def opened(goal: Objective) -> Objective:
        means = {
            each: weights for each, weights in goal.form.terms.items() if each.kind is MeasureKind.EXPECTED
        }
        rest = goal.form._replace(
            terms={m: weights for m, weights in goal.form.terms.items() if m not in means}
        )
        inner = (each.arguments.forms[0].times(weights) for each, weights in means.items() if each.arguments)
        return goal._replace(form=total([rest, *inner]))

    return replace(
        plant,
        objectives=tuple(map(opened, plant.objectives)),
        tie_breakers=tuple(map(opened, plant.tie_breakers)),
    )
