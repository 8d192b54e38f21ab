"""The sentences that stand beside a plan's tables, or a frontier's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from teablend_dsl.diagnostics.phrases import figure, listing, percent, quoted, with_unit
from teablend_dsl.output.views.words import objective_unit, with_period
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.routes import present_value
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.blends import ALREADY_MADE
from teablend_dsl.results.tables.table import Row, grouped

if TYPE_CHECKING:
    from teablend_dsl.results.surveys import Frontier


_MOST_HOLDING = 5


def leaning(plan: Plan) -> str | None:
    """A floor above the balanced level is valid, and worth saying."""
    floor, goals = plan.settings.get("floor"), list(plan.traded.values())
    if floor and floor > min(goal.satisfaction or 0.0 for goal in goals) + 1e-6:
        return (
            "The floor asks for more than the balanced plan gives, "
            f"so this plan favours {list(plan.traded)[-1]}."
        )
    return None


def alternatives(plant: Plant, plan: Plan, with_remedies: bool = True) -> list[str]:
    """How the plan compares with others that it might have been. Remedies are for the model's author."""
    goal, found = next((each for each in plant.objectives if each.is_money), plant.objectives[0]), []
    if plan.tied:
        remedy = " To prefer one, add a line such as `then minimize used(NAME)`." if with_remedies else ""
        found.append(f"Other plans are just as good.{remedy}")
    found += _given_up(plant, plan, with_remedies)
    made = [
        f"{with_unit(figure(sum(row['finished'] for row in rows)), plant.settings.unit)} of {name}"
        for (name,), rows in grouped(ALREADY_MADE.rows(plan), "product").items()
        if name in plant.products
    ]
    if made:
        found.append(f"Already made, and in none of these figures: {listing(made)}.")
    if plan.shown or plan.shown_places:
        shown = " at ".join(filter(None, map(listing, (plan.shown, plan.shown_places))))
        totals = "The totals are" if plan.shown_places else "Totals and purchases are"
        found.append(f"Only what concerns {shown} is shown. {totals} the whole plant's.")
    for loss, what, against in (
        (plan.cost_of_steps, "Weighing in whole steps", "exact weights"),
        (plan.cost_of_sharing, "Sharing mixes", "a separate mix for each product"),
    ):
        if loss is not None:
            amount = with_unit(figure(loss), objective_unit(plant, goal.name)) if loss else "nothing"
            where = "" if goal.name == "cost" else f" in {goal.name}"
            found.append(f"{what} costs {amount}{where}, compared with {against}.")
    return found


def _given_up(plant: Plant, plan: Plan, with_remedy: bool) -> list[str]:
    """What a compromise loses of the first objective."""
    if "method" not in plan.settings:
        return []
    (first, second, *others), found = plant.objectives, plan.objectives[plant.objectives[0].name]
    if first.best or found.best is None or (found.satisfaction or 0.0) > 1 - 1e-7:
        return []
    loss = with_unit(figure(abs(found.value - found.best)), objective_unit(plant, first.name))
    names = listing([each.name for each in (second, *others)])
    how = f"then {'maximize' if second.maximize else 'minimize'} {quoted(second.name)}"
    remedy = f" To give up none, write `{how}`, or solve with `--objective {quoted(first.name)}`."
    return [
        f"This compromise gives up {'' if plan.status == 'optimal' else 'about '}{loss} of {first.name}, "
        f"to do better on {names}.{remedy if with_remedy else ''}"
    ]


def against_current(plant: Plant, blend: Row) -> str:
    """For a row of `BLENDS` that has a current recipe."""
    change, cost, saving = blend["change"], blend["current_cost"], blend["saving"]
    lines = [
        f"{percent(change)} of the current recipe is replaced." if change else "This is the current recipe."
    ]
    if cost is None or saving is None:
        lines.append("What the current recipe would cost at today's prices is not known.")
    else:
        old, difference = (with_unit(figure(abs(each)), plant.settings.currency) for each in (cost, saving))
        effect = f"saves {difference}" if saving > 0 else f"costs {difference} more"
        effect = "costs the same" if abs(saving) <= 1e-9 * abs(cost) else effect
        lines.append(f"The current recipe would cost {old} at today's prices, so this plan {effect}.")
    if blend["broken"]:
        lines.append(f"In the current recipe, {blend['broken']}.")
    return " ".join(lines)


def saving(plant: Plant, blends: Sequence[Row]) -> str:
    """Of all the rows of `BLENDS` that have a current recipe."""
    if not blends or any(row["saving"] is None for row in blends):
        return "The saving on the current recipes is not known." if blends else ""
    periods = {plant.period_name(each): each for each in plant.periods}
    saved, old = (
        sum(present_value(plant, row[name], periods[row["period"]]) for row in blends)
        for name in ("saving", "current_cost")
    )
    if abs(saved) <= 1e-9 * abs(old):
        return "This plan costs the same as the current recipes."
    amount = with_unit(figure(abs(saved)), plant.settings.currency) + (
        f" ({percent(abs(saved / old))})" if old else ""
    )
    return (
        f"This plan saves {amount}, compared with the current recipes."
        if saved > 0
        else f"This plan costs {amount} more than the current recipes."
    )


def holding(plant: Plant, objective: str, marginals: Sequence[Row]) -> list[str]:
    """A sentence for each of the dearest limits of one recipe. The rows are of `MARGINALS`."""
    rows = [row for row in marginals if row["kind"] in ("limit", "confidence") and row["up_change"]]
    unit, found = objective_unit(plant, objective), []
    for row in sorted(rows, key=lambda each: -abs(each["up_change"] * (each["value"] or 1)))[:_MOST_HOLDING]:
        subject = with_period(row["subject"].removesuffix(f" in {row['product']}"), row["period"])
        step = "One point" if row["step"] != 1 or row["unit"] == "%" else f"One {row['unit'] or 'unit'}"
        change = "about " * row["curved"] + with_unit(figure(abs(row["up_change"]), 3), unit)
        found.append(
            f"{subject[:1].upper()}{subject[1:]}, now {row['notation'].text(row['value'])}. {step} more "
            f"{'raises' if row['up_change'] > 0 else 'lowers'} {objective} by {change}{_reach(row)}."
        )
    return found


def _reach(marginal: Row) -> str:
    """A slope may end before the step does."""
    until = marginal["up_until"]
    is_short = until is not None and until < marginal["value"] + marginal["step"]
    if marginal["curved"] and until == marginal["value"]:
        return ", at today's rate"
    return f", at a rate that holds up to {marginal['notation'].text(until)}" if is_short else ""


def step_price(plant: Plant, price: float) -> str:
    first, second = plant.objectives
    what = "each point of deviation" if second.name == "deviation" else f"each unit of {second.name}"
    amount = with_unit(figure(price), objective_unit(plant, first.name))
    effect = f"{'lowers' if first.maximize else 'raises'} {first.name} by {amount}"
    effect = f"costs {amount}" if first.name == "cost" else effect
    return f"{what} {'gained' if second.maximize else 'removed'} {effect}"


def coverage(plant: Plant, frontier: Frontier) -> str:
    if len(frontier.points) == 1 and not frontier.sampled:
        return "One plan is best for every objective, so there is nothing to trade."
    if frontier.sampled:
        return "This is a sample of the best compromises. Others may lie between them."
    if not frontier.error:
        return (
            "In each of these plans, and in any mix of two neighbours, "
            "one objective can gain only if another loses."
        )
    name = plant.objectives[0].name
    error = with_unit(figure(frontier.error, 3), objective_unit(plant, name))
    return (
        "These are some of the best compromises. The true curve is "
        f"within {error} of the drawn one, in {name}."
    )
