"""Labels and sentences that the terminal, the workbook and the report share."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from teablend_dsl.diagnostics.phrases import SENSES, figure, listing, literal, percent, with_unit
from teablend_dsl.formulation.algebra.program import Rule
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.explanation import Assumption, Marginal, PriceRange
from teablend_dsl.results.plan import CurrentRecipe, LimitValue, Plan, Tolerance
from teablend_dsl.results.surveys import Frontier

COST_LABELS = {
    "material": "material",
    "semi_products": "semi-products",
    "regular": "regular processing",
    "overtime": "overtime processing",
    "setup": "setups",
    "ordering": "order costs",
    "storage": "storage",
    "handling": "handling",
    "open": "keeping sources open",
    "disposal": "disposal",
}


_ASSUMED = {
    Assumption.CHOICES: "same choices",
    Assumption.RECIPES: "same mixes",
    Assumption.UNROUNDED: "no steps",
}


def title(plant: Plant) -> str:
    return plant.settings.title or plant.span.origin.path.replace("\\", "/").rsplit("/", 1)[-1]


def signed(value: float, show: Callable[[float], str] = figure) -> str:
    return f"+{show(value)}" if value > 0 else show(value)


def yes_if(holds: bool) -> str:
    return "yes" if holds else ""


def cost_heading(plant: Plant, heading: str) -> str:
    return f"{heading}, discounted" if plant.settings.discount else heading


def in_brackets(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def objective_unit(plant: Plant, name: str) -> str:
    is_money = next(goal.is_money and not goal.denominator for goal in plant.objectives if goal.name == name)
    return plant.settings.currency if is_money else ""


def objective_label(plant: Plant, name: str) -> str:
    return in_brackets(name, objective_unit(plant, name))


def quality_figure(plant: Plant, quality: str, value: float) -> str:
    return plant.notation_of(quality).text(value)


def apart(values: Sequence[float]) -> int:
    """Enough digits for the ends of these values to read differently."""
    spread, size = max(values) - min(values), max(map(abs, values))
    return min(9, max(4, 2 + math.ceil(math.log10(size / spread)))) if spread > 1e-7 * size else 4


def settings_text(settings: Mapping[str, Any]) -> str:
    """A plan's settings, as `explore` takes them."""
    parts = [f"{settings['objective']} first"] if "objective" in settings else []
    for name in ("method", "gamma", "floor", "weights"):
        if (value := settings.get(name)) is not None:
            text = (
                value
                if name == "method"
                else " ".join(f"{each:.4g}" for each in value)
                if name == "weights"
                else literal(value)
            )
            parts.append(f"{name} {text}")
    return ", ".join([*parts, *settings.get("bounds", ())])


def standing(plan: Plan) -> str:
    if plan.status == "optimal":
        return "Optimal plan"
    return "Plan NOT PROVED OPTIMAL" + (f" (gap {percent(plan.gap)})" if plan.gap and plan.gap > 1e-6 else "")


def leaning(plan: Plan) -> str | None:
    """A floor above the balanced level is valid, and worth saying."""
    floor, goals = plan.settings.get("floor"), list(plan.objectives.values())
    if floor and floor > min(goal.satisfaction or 0.0 for goal in goals) + 1e-6:
        last = list(plan.objectives)[-1]
        return f"The floor lies above the balanced level, so this plan leans to {last}."
    return None


def remarks(plant: Plant, plan: Plan) -> list[str]:
    """How the plan compares with others that it might have been."""
    goal = next((each for each in plant.objectives if each.is_money), plant.objectives[0])
    found = (
        ["Other recipes or amounts are just as good. A second objective would choose among them."]
        if plan.tied
        else []
    )
    if plan.shown:
        found.append(
            f"Only what concerns {listing(plan.shown)} is shown. Totals and purchases are the whole plant's."
        )
    for loss, what, against in (
        (plan.cost_of_steps, "Weighing in whole steps", "the unrounded recipes"),
        (plan.cost_of_sharing, "Sharing mixes", "each user having a recipe of its own"),
    ):
        if loss is not None:
            amount = with_unit(figure(loss), objective_unit(plant, goal.name)) if loss else "nothing"
            found.append(
                f"{what} costs {amount}{'' if goal.name == 'cost' else f' in {goal.name}'}, "
                f"against {against}."
            )
    return found


def unit_price(plant: Plant, value: float) -> str:
    return f"{with_unit(figure(value), plant.settings.currency)} for each {plant.settings.unit or 'unit'}"


def limit_number(limit: LimitValue | Tolerance, value: float) -> str:
    return Notation(limit.unit, limit.percent).text(value)


def limit_name(limit: LimitValue) -> str:
    return (f"{limit.product}: " if limit.product else "") + (limit.label or limit.subject)


def breach(limit: LimitValue) -> str:
    """A limit that is not met: "protein is 16, and must be at least 17"."""
    value = "not known" if limit.value is None else limit_number(limit, limit.value)
    sure = f" with {percent(limit.confidence)} confidence" if limit.confidence else ""
    return (
        f"{limit.label or limit.subject} is {value}, "
        f"and must be {SENSES[limit.sense]} {limit_number(limit, limit.bound)}{sure}"
    )


def against_current(plant: Plant, current: CurrentRecipe) -> list[str]:
    lines = [
        f"{percent(current.change)} of the current recipe is swapped."
        if current.change > 1e-9
        else "This is the current recipe."
    ]
    if current.cost is None or current.saving is None:
        lines.append("Its cost at today's prices is not known.")
    else:
        cost, saving = (
            with_unit(figure(abs(each)), plant.settings.currency) for each in (current.cost, current.saving)
        )
        is_same = abs(current.saving) <= 1e-9 * abs(current.cost)
        effect = (
            "costs the same"
            if is_same
            else f"saves {saving}"
            if current.saving > 0
            else f"costs {saving} more"
        )
        lines.append(f"At today's prices it costs {cost}, so this plan {effect}.")
    if current.broken:
        lines.append(f"In the current recipe, {'; '.join(map(breach, current.broken))}.")
    return lines


def step_price(plant: Plant, price: float) -> str:
    first, second = plant.objectives
    what = "each point of deviation" if second.name == "deviation" else f"each unit of {second.name}"
    amount = with_unit(figure(price), objective_unit(plant, first.name))
    effect = (
        f"costs {amount}"
        if first.name == "cost"
        else f"{'lowers' if first.maximize else 'raises'} {first.name} by {amount}"
    )
    return f"{what} {'gained' if second.maximize else 'removed'} {effect}"


def coverage(plant: Plant, frontier: Frontier) -> str:
    if len(frontier.points) == 1 and not frontier.sampled:
        return "One plan is best for every objective, so there is nothing to trade."
    if frontier.sampled:
        return "This is a sample of the efficient plans, on a grid. Others may lie between them."
    if not frontier.error:
        return "These are all the corners. Any mix of two neighbours is an efficient plan too."
    name = plant.objectives[0].name
    error = with_unit(figure(frontier.error, 3), objective_unit(plant, name))
    return f"These are some of the corners. The true curve is within {error} of the drawn one, in {name}."


def marginal_subject(marginal: Marginal) -> str:
    return marginal.subject + (f", {marginal.period}" if marginal.period else "")


def marginal_number(marginal: Marginal, value: float) -> str:
    if math.isinf(value):
        return _endless(not marginal.assumes)
    return Notation(marginal.unit, marginal.step != 1).text(value)


def price_subject(price: PriceRange) -> str:
    return (
        price.source
        + (f" for {price.product}" if price.product else "")
        + (f", {price.period}" if price.period else "")
    )


def _endless(is_known: bool, word: str = "any") -> str:
    return word if is_known else "not known"


def price_end(value: float, is_known: bool, word: str = "any") -> str:
    return figure(value) if math.isfinite(value) else _endless(is_known, word)


def assumed(assumes: Sequence[Assumption]) -> str:
    """For the row of a figure that a freer plan could belie."""
    return ", ".join(_ASSUMED[each] for each in assumes)


def no_slope(known: bool) -> str:
    return "no plan" if known else "not known"


def entry_price(price: PriceRange) -> str:
    return price_end(price.low, price.low_known, "never")


def marginal_rows(marginals: Sequence[Marginal]) -> list[list[str]]:
    """What binds, its number, the change for one more, and the range in which that holds."""
    rows = []
    for each in marginals:
        name, now = marginal_subject(each), marginal_number(each, each.value)
        up, down = each.up, each.down
        least, most = (slope.until if slope else each.value for slope in (down, up))
        sides = [("", up, least, most, True)]
        if each.one_sided:
            sides = [
                (", upward", up, each.value, most, each.up_known),
                (", downward", down, least, each.value, each.down_known),
            ]
        for side, slope, low, high, known in sides[: 1 if each.value == 0 and not down else 2]:
            if slope is None:
                rows.append([name + side, now, no_slope(known), "", ""])
            else:
                change = ("~" if each.curved and slope.change else "") + signed(slope.change)
                rows.append(
                    [
                        name + side,
                        now,
                        change,
                        " to ".join(
                            marginal_number(each, end).removesuffix(f" {each.unit}") for end in (low, high)
                        ),
                        assumed(each.assumes),
                    ]
                )
    return rows


def largest_effects(marginals: Sequence[Marginal], most: int) -> list[Marginal]:
    """Numbers of different units are ranked by what a like part of each would change."""

    def effect(each: Marginal) -> float:
        slope = max((abs(side.change) for side in (each.up, each.down) if side), default=0.0)
        return slope * (abs(each.value) / each.step or 1.0)

    return list(marginals) if len(marginals) <= most else sorted(marginals, key=effect, reverse=True)[:most]


def nearest_to_change(prices: Sequence[PriceRange], most: int) -> list[PriceRange]:
    def room(each: PriceRange) -> float:
        return min(each.price - each.low, each.high - each.price) / (abs(each.price) or 1.0)

    return list(prices) if len(prices) <= most else sorted(prices, key=room)[:most]


def stream_rows(marginals: Sequence[Marginal]) -> list[list[str]]:
    return [
        [
            each.name + (f", {each.period}" if each.period else ""),
            *(
                [signed(each.up.change), marginal_number(each, each.up.until)]
                if each.up
                else [no_slope(each.up_known), ""]
            ),
            assumed(each.assumes),
        ]
        for each in marginals
        if each.kind == Rule.STREAM
    ]


def marginal_notes(marginals: Sequence[Marginal]) -> list[str]:
    notes = ["One more is one unit, or one percentage point where the number is in per cent."]
    if any(each.one_sided for each in marginals):
        notes.append(
            "Upward and downward figures are one-sided: the optimum is degenerate there, so the two differ."
        )
    if any(each.curved for each in marginals):
        notes.append("A figure with ~ drifts as the number moves, and stays within 1% over its range.")
    if any(each.assumes for each in marginals):
        notes.append("A figure with an entry under `only with` may not hold if the plan is made anew.")
    return notes


def used_price_rows(prices: Sequence[PriceRange]) -> list[list[str]]:
    return [
        [
            price_subject(each),
            figure(each.price),
            price_end(each.low, each.low_known),
            price_end(each.high, each.high_known),
            assumed(each.assumes),
        ]
        for each in prices
        if each.used
    ]


def unused_price_rows(prices: Sequence[PriceRange]) -> list[list[str]]:
    return [
        [price_subject(each), figure(each.price), entry_price(each), assumed(each.assumes)]
        for each in prices
        if not each.used
    ]


def is_on_quality(plant: Plant, limit: LimitValue) -> bool:
    """Whether its product's analysis says all there is to say of it."""
    return (
        limit.subject in plant.qualities
        and not limit.label
        and limit.value is not None
        and limit.product is not None
    )


def tolerance_rows(tolerances: Sequence[Tolerance]) -> list[list[str]]:
    return [
        [
            each.subject + (f", {each.period}" if each.period else ""),
            *(limit_number(each, value) for value in (each.tolerance, each.used)),
            percent(each.part),
        ]
        for each in tolerances
    ]
