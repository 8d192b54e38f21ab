"""The difference of two plans. Nothing is solved."""

from collections.abc import Iterator, Sequence

from teablend_dsl.api.saved import reopened, whole
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.facts import facts_of
from teablend_dsl.diagnostics import Code, SettingError, warning
from teablend_dsl.diagnostics.phrases import listing, literal
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.readings import Fact
from teablend_dsl.plant.repricing import matched_periods
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.weeks import changes
from teablend_dsl.results.weeks.bridge import bridged, sentence
from teablend_dsl.results.weeks.difference import Difference, Side
from teablend_dsl.results.weeks.verification import changed_inputs

_EXPECTED = (
    "With scenarios, costs and amounts are expected values, and "
    "each scenario is set against that of its name."
)


def diff(old: Plan, new: Plan) -> Difference:
    """What changed in the data and in the plan, and why the cost moved."""
    (old_model, olds), (new_model, news) = reopened(old), reopened(new)
    was, now = olds[0].plant, news[0].plant
    _refuse_unlike(was, now)
    before, after = _side(old), _side(new)
    bridge, causes = bridged(_outcomes(old, olds), _outcomes(new, news), after.cost - before.cost)
    periods = {
        was.period_name(one): now.period_name(other) for one, other in matched_periods(was, now).items()
    }
    doubts = (
        warning(
            Code.NOT_PROVED,
            None,
            f"the {which} plan is not proved optimal",
            "Part of the change may be that.",
        )
        for which, plan in (("old", old), ("new", new))
        if plan.status != "optimal"
    )
    return Difference(
        "ok",
        sentence(bridge, now.settings.currency),
        before,
        after,
        after.cost - before.cost,
        bridge,
        causes,
        tuple(changed_inputs(before.run.inputs, after.run.inputs)),
        tuple(changes.cell_changes(_facts(old, old_model.context), _facts(new, new_model.context), periods)),
        tuple(changes.objective_changes(old, new)),
        tuple(changes.amount_changes(old, new, periods)),
        tuple(changes.purchase_changes(old, new, periods)),
        tuple(changes.recipe_changes(old, new, periods)),
        (*_notes(was, now, periods), *([_EXPECTED] if old.scenarios or new.scenarios else [])),
        tuple(doubts),
    )


def _outcomes(plan: Plan, evaluators: Sequence[Evaluator]) -> dict[str | None, tuple[float, Ledger]]:
    if not plan.scenarios:
        return {None: (1.0, evaluators[0].ledger)}
    return {
        each.name: (each.chance, own.ledger) for each, own in zip(plan.scenarios, evaluators, strict=True)
    }


def _refuse_unlike(old: Plant, new: Plant) -> None:
    for word in ("unit", "currency"):
        one, other = getattr(old.settings, word), getattr(new.settings, word)
        if one and other and one != other:
            message = f"the old plan counts in {one} and the new in {other}, so they cannot be compared"
            raise SettingError(message, f"Give both models the same `{word}`.")


def _side(plan: Plan) -> Side:
    return Side(plan.status, sum(plan.costs.values()), plan.revenue, whole(plan)[0])


def _facts(plan: Plan, context: Context) -> Iterator[Fact]:
    yield from facts_of(context)
    overrides = whole(plan)[0].overrides
    yield from (Fact(name, "--set", None, value, None) for name, value in overrides.set.items())
    yield from (Fact(name, "--without", None, "left out", None) for name in overrides.without)
    for name, value in plan.settings.items():
        values = value if isinstance(value, list | tuple) else [value]
        text = ", ".join(each if isinstance(each, str) else literal(each) for each in values)
        yield Fact("the trade-off", name, None, text, None)
    if past := context.continuation and context.continuation.past:
        yield Fact("the plant", "continue from", None, f"plan {past.plan_id} after {past.after}", None)


def _notes(old: Plant, new: Plant, periods: changes.Periods) -> Iterator[str]:
    if any(one != other for one, other in periods.items()):
        yield "The two plans share no period by name, so their periods are compared in order."
    gone = [name for name in old.settings.periods if name not in periods]
    added = [name for name in new.settings.periods if name not in periods.values()]
    for names, which in ((gone, "old"), (added, "new")):
        if names:
            yield f"Only the {which} plan has {listing(names)}. What it makes then counts as volume."
    has_stock = any(each.storage and each.storage.opening_stock for each in new.materials.values())
    if new.past and new.past != old.past and has_stock:
        yield "The new plan opens with stock that was paid for before. That counts under planning again."
