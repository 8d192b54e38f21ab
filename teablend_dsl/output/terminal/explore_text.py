"""What `explore` prints: the payoff table, each step, the history and the difference of two plans."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from teablend_dsl.diagnostics.phrases import figure, percent
from teablend_dsl.output.terminal.plan_text import show_objectives
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.terminal.survey_text import objective_columns
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import ObjectiveValue, Plan

_MOST_QUALITIES = 6


def show_payoff(screen: Screen, plant: Plant, table: Mapping[str, Sequence[float]]) -> None:
    screen.line(words.title(plant), "bold")
    names = [goal.name for goal in plant.objectives]
    plans = [
        {name: ObjectiveValue(value, "minimize") for name, value in zip(names, row, strict=True)}
        for row in table.values()
    ]
    header, rows = objective_columns(plant, plans)
    screen.heading("Payoff table")
    screen.table(["", *header], [[f"best {name}", *row] for name, row in zip(table, rows, strict=True)])


def show_step(screen: Screen, plant: Plant, number: int, name: str, plan: Plan) -> None:
    step = f"Step {number}, {name}" if name else f"Step {number}"
    screen.heading(f"{step}: {words.settings_text(plan.settings)}")
    if plan.status != "optimal":
        screen.line(words.standing(plan), "bold yellow", indent=2)
    show_objectives(screen, plant, plan)
    screen.line()


def show_question(screen: Screen, plant: Plant, number: int, plans: Sequence[Plan]) -> None:
    """Two plans side by side: their objectives, and the few qualities that differ most."""
    header, columns = objective_columns(plant, [plan.objectives for plan in plans])
    rows = [list(row) for row in zip(header, *columns, strict=True)]
    differences = [
        (abs(value - other) / max(abs(value), abs(other)), one, quality, (value, other))
        for one, two in zip(*(plan.products for plan in plans), strict=True)
        for quality, value in one.quality.items()
        if abs(value - (other := two.quality.get(quality, value))) > 1e-4 * abs(value)
    ]
    for _, batch, quality, values in sorted(differences, key=lambda each: -each[0])[:_MOST_QUALITIES]:
        show, aim = partial(words.quality_figure, plant, quality), batch.targets.get(quality)
        name = ", ".join(filter(None, (f"{quality} of {batch.name}", batch.period)))
        rows.append([name if aim is None else f"{name} (target {show(aim)})", *map(show, values)])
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


def show_floor_range(screen: Screen, balanced: Plan) -> None:
    first, *_, last = balanced.objectives
    level = balanced.objectives[last].satisfaction or 0.0
    screen.line(
        f"The useful range of the floor is 0 to {level:.3f}. "
        f"Within it, a low gamma such as 0.1 leans to {first} as far as the floor allows. "
        f"A higher floor is valid too, and leans to {last}."
    )


def show_history(screen: Screen, plant: Plant, plans: Sequence[Plan]) -> None:
    header, rows = objective_columns(plant, [plan.objectives for plan in plans])
    table = [
        [
            f"{number}. {words.settings_text(plan.settings)}",
            *(
                f"{text} ({goal.satisfaction or 0:.0%})"
                for text, goal in zip(row, plan.objectives.values(), strict=True)
            ),
        ]
        for number, (plan, row) in enumerate(zip(plans, rows, strict=True), 1)
    ]
    screen.table(["step", *header], table)


def show_diff(screen: Screen, plant: Plant, labels: tuple[str, str], old: Plan, new: Plan) -> None:
    def section(
        heading: str, read: Callable[[Plan], dict[str, float]], show: Callable[[float], str] = figure
    ) -> None:
        olds, news, rows = read(old), read(new), []
        for name in olds | news:
            a, b = olds.get(name, 0.0), news.get(name, 0.0)
            if abs(a - b) > 1e-7 * max(abs(a), abs(b)):
                rows.append([name, show(a), show(b), words.signed(b - a, show)])
        screen.heading(heading)
        screen.table(["", *labels, "change"], rows, if_empty="no change")

    def when(period: str | None) -> str:
        return f", {period}" if period else ""

    section(
        "Objectives",
        lambda plan: {
            words.objective_label(plant, name) if name in new.objectives else name: goal.value
            for name, goal in plan.objectives.items()
        },
    )
    section(
        words.in_brackets("Purchases", plant.settings.unit),
        lambda plan: {each.name + when(each.period): each.bought for each in plan.sources},
    )
    section(
        "Recipes (share)",
        lambda plan: {
            f"{batch.name}{when(batch.period)}: {part.source}": part.share
            for batch in (*plan.products, *plan.mixes)
            for part in batch.recipe
        },
        percent,
    )
    screen.line()
