"""What `explore` prints: the payoff table, each step, the history and the difference of two plans."""

from collections.abc import Mapping, Sequence

from teablend_dsl.diagnostics.phrases import figure, percent
from teablend_dsl.output.terminal.plan_text import show_objectives
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.output.views.surveys import levels_text
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import ObjectiveValue, standing
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.blends import QUALITIES
from teablend_dsl.results.tables.table import Row, grouped
from teablend_dsl.results.tables.text import in_brackets, signed
from teablend_dsl.results.weeks import changes

_MOST_QUALITIES = 6


def show_payoff(screen: Screen, plant: Plant, table: Mapping[str, Sequence[float]]) -> None:
    screen.line(words.title(plant), "bold")
    names = [goal.name for goal in plant.objectives]
    plans = [
        {name: ObjectiveValue(value, "minimize") for name, value in zip(names, row, strict=True)}
        for row in table.values()
    ]
    header, rows = levels_text(plant, plans)
    screen.heading("Payoff table")
    screen.table(["", *header], [[f"best {name}", *row] for name, row in zip(table, rows, strict=True)])


def show_step(screen: Screen, plant: Plant, number: int, name: str, plan: Plan) -> None:
    step = f"Step {number}, {name}" if name else f"Step {number}"
    screen.heading(f"{step}: {words.settings_text(plan.settings)}")
    if plan.status != "optimal":
        screen.line(standing(plan), "bold yellow", indent=2)
    show_objectives(screen, plant, plan)
    screen.line()


def show_question(screen: Screen, plant: Plant, number: int, plans: Sequence[Plan]) -> None:
    """Two plans side by side: their objectives, and the few qualities that differ most."""
    header, columns = levels_text(plant, [plan.objectives for plan in plans])
    rows = [list(row) for row in zip(header, *columns, strict=True)]
    others = grouped(QUALITIES.rows(plans[1]), *QUALITIES.keys)
    pairs = [
        (one, two)
        for key, [one] in grouped(QUALITIES.rows(plans[0]), *QUALITIES.keys).items()
        for two in others.get(key, ())
        if one["product"] in plant.products and _difference(one, two) > 1e-4
    ]
    for one, two in sorted(pairs, key=lambda pair: -_difference(*pair))[:_MOST_QUALITIES]:
        name, show = (
            words.with_period(f"{one['quality']} of {one['product']}", one["period"]),
            one["notation"].text,
        )
        aim = "" if one["target"] is None else f" (target {show(one['target'])})"
        rows.append([name + aim, show(one["value"]), show(two["value"])])
    screen.heading(f"Question {number}")
    screen.table(
        [
            "",
            *(
                f"plan {n}" + ("" if plan.status == "optimal" else " (not proved)")
                for n, plan in enumerate(plans, 1)
            ),
        ],
        rows,
    )


def _difference(one: Row, two: Row) -> float:
    return float(abs(one["value"] - two["value"]) / (max(abs(one["value"]), abs(two["value"])) or 1.0))


def show_floor_range(screen: Screen, balanced: Plan) -> None:
    first, *_, last = balanced.traded
    level = balanced.objectives[last].satisfaction or 0.0
    screen.line(
        f"The useful range of the floor is 0 to {level:.3f}. "
        f"Within it, a low gamma such as 0.1 leans to {first} as far as the floor allows. "
        f"A higher floor is valid too, and leans to {last}."
    )


def show_history(screen: Screen, plant: Plant, plans: Sequence[Plan]) -> None:
    header, rows = levels_text(plant, [plan.objectives for plan in plans])
    table = [
        [
            f"{number}. {words.settings_text(plan.settings)}",
            *(
                f"{text} ({goal.satisfaction or 0:.0%})"
                for text, goal in zip(row, plan.traded.values(), strict=True)
            ),
        ]
        for number, (plan, row) in enumerate(zip(plans, rows, strict=True), 1)
    ]
    screen.table(["step", *header], table)


def show_diff(screen: Screen, plant: Plant, labels: tuple[str, str], old: Plan, new: Plan) -> None:
    """Two steps have the same data, so there is no cost to bridge."""
    periods = {name: name for name in map(plant.period_name, plant.periods)}
    objectives = [
        (words.objective_label(plant, each.name), each.old, each.new)
        for each in changes.objective_changes(old, new)
    ]
    purchases = [
        (words.with_period(each.name, each.period), each.old, each.new)
        for each in changes.purchase_changes(old, new, periods)
    ]
    recipes = [
        (f"{words.with_period(each.product, each.period)}: {each.source}", each.old, each.new)
        for each in changes.recipe_changes(old, new, periods)
    ]
    for heading, found, show in (
        ("Objectives", objectives, figure),
        (in_brackets("Purchases", plant.settings.unit), purchases, figure),
        ("Recipes (share)", recipes, percent),
    ):
        figures = ((name, before or 0.0, after or 0.0) for name, before, after in found)
        rows = [
            [name, show(before), show(after), signed(after - before, show)] for name, before, after in figures
        ]
        screen.heading(heading)
        screen.table(["", *labels, "change"], rows, if_empty="no change")
    screen.line()
