"""Checks what `commit` names."""

from collections.abc import Iterable

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.calls import measure_of
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import suggest, ticked
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.futures import Commitment
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.pledges import COMMITTABLE, pledges_of, pledges_until
from teablend_dsl.syntax import nodes

_HOW = (
    "Write `commit bought(x)`, `made(p)`, `used(x, p)`, `load(j)`, `stock(x)`, `recipe(p)` or `until PERIOD`."
)


def check_commitment(stated: nodes.Commit, plant: Plant, context: Context) -> Commitment:
    what = stated.what
    if stated.is_until and isinstance(what, nodes.Name):
        last = _period(what, context)
        return Commitment(f"until {what.text}", what.span, tuple(pledges_until(last, plant)), last)
    pledges = pledges_of(measure := _measure(what, context), plant, plant.periods)
    if not pledges:
        hints = {
            MeasureKind.OPEN: "A place with no `fixed_cost` is always open.",
            MeasureKind.STOCK: "Only what has a `storage` has a stock.",
        }
        hint = hints.get(measure.kind, "Check each `only`, `at` and lane that it depends on.")
        raise Mistake(Code.WRONG_SCENARIO, what.span, f"the plant has no `{what.span.text}` to decide", hint)
    return Commitment(what.span.text, what.span, tuple(pledges))


def _period(name: nodes.Name, context: Context) -> int:
    if name.text not in context.periods:
        known = (
            f"It has {ticked(context.periods)}."
            if context.periods
            else "Declare them: `model { periods jan, feb }`."
        )
        message = f"there is no period `{name.text}` to plan"
        raise Mistake(Code.UNKNOWN_NAME, name.span, message, suggest(name.text, context.periods, known))
    return context.periods.index(name.text)


def _measure(what: nodes.Expr, context: Context) -> Measure:
    """A recipe is the `share` of every ingredient."""
    if isinstance(what, nodes.Placed):
        return _measure(what.operand, context)._replace(place=context.places.resolve(what.at.place, *PLACES))
    match what:
        case nodes.Call(function=nodes.Name(text="recipe"), arguments=[nodes.Name() as product]):
            return Measure(MeasureKind.SHARE, product=context.materials.resolve(product, "product"))
        case nodes.Call() if what.function.text in COMMITTABLE:
            return measure_of(what, None, context)
        case nodes.Name() if kind := context.materials.kind(what.text):
            hint = f"Write `commit {'made' if kind in ('product', 'mix') else 'bought'}({what.span.text})`."
            raise Mistake(
                Code.WRONG_SCENARIO, what.span, f"this does not say what of `{what.text}` is decided", hint
            )
    raise Mistake(
        Code.WRONG_SCENARIO, what.span, f"`{what.span.text}` is not a decision that can be committed", _HOW
    )


def check_recipes_can_be_committed(commitments: Iterable[Commitment], plant: Plant) -> None:
    for each in commitments:
        first = each.pledges[0].measure
        names = {pledge.measure.product for pledge in each.pledges} if first.kind is MeasureKind.SHARE else ()
        for blend in (plant.blends[str(name)] for name in names if not plant.blends[str(name)].fixed):
            message = f"a committed recipe needs an exact demand, and the amount of `{blend.name}` is free"
            hint = blend.to_fix("Give it an exact `demand` and no storage, or commit `used(x, p)` instead.")
            raise Mistake(Code.FREE_AMOUNT, each.span, message, hint)
