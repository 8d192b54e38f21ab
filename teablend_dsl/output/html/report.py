"""Fills the report's templates."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import figure, printable
from teablend_dsl.files.templating import environment
from teablend_dsl.output.html.command_lines import CommandLines, portable
from teablend_dsl.output.html.futures import future_panels
from teablend_dsl.output.html.live import Figures
from teablend_dsl.output.html.panels import Panels
from teablend_dsl.output.html.questions import questions
from teablend_dsl.output.html.spread_curves import spread_curves
from teablend_dsl.output.views import futures, printed, remarks, words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import identity, standing
from teablend_dsl.results.explanation import Conflict
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Overview
from teablend_dsl.results.tables.blends import BLENDS
from teablend_dsl.results.tables.explanations import CONFLICT, IDLE_LANES, MARGINALS, PRICES
from teablend_dsl.results.tables.futures import in_each_scenario
from teablend_dsl.results.tables.limits import EITHER, RATIOS, TOLERANCES
from teablend_dsl.results.tables.table import Row, Table

_PAGE = Path(__file__).with_name("page")
_PARTS_OF_A_PLAN = (
    "plans.js",
    "tables.js",
    "charts.js",
    "flow.js",
    "futures.js",
    "tanks.js",
    "steering.js",
    "questions.js",
)


class _Point(NamedTuple):
    plan: Plan
    command: str
    choice: Mapping[str, Any]
    """The settings that give it."""
    roles: tuple[str, ...] = ()


def plan_script() -> str:
    """Defines `showPlan`. The workbench calls it for each new plan, and says when to draw the charts."""
    shared, own = (
        "\n".join((_PAGE / name).read_text(encoding="utf-8") for name in names)
        for names in (("numbers.js", "elements.js"), _PARTS_OF_A_PLAN)
    )
    head = "function showPlan(data, onView = () => {}, whenCharts = (draw) => draw())"
    return f"{shared}\n{head} {{\n{own}\nreturn drawCharts;\n}}\n"


def page_style() -> str:
    return (_PAGE / "style.css").read_text(encoding="utf-8")


def plan_page(plant: Plant, found: Overview, saved_as: Path | None = None) -> Iterator[str]:
    from plotly.offline import get_plotlyjs

    chosen, frontier = found.chosen, found.frontier
    more = [each for each in frontier.diagnostics if each not in chosen.diagnostics] if frontier else []
    context = plan_context(plant, found, saved_as)
    return render_page(
        "plan.html.j2",
        plant,
        [*chosen.diagnostics, *more],
        scripts=[get_plotlyjs(), plan_script()],
        **context,
    )


def plan_context(plant: Plant, found: Overview, saved_as: Path | None = None) -> dict[str, Any]:
    """What `plan_content.html.j2` shows, in a report or in the workbench."""
    chosen, frontier, commands = found.chosen, found.frontier, CommandLines(plant, found.chosen, saved_as)
    points, between = _points(plant, found, commands), commands.between()
    plans = [point.plan for point in points]
    can_mix = bool(frontier and frontier.error == 0 and len(points) > 1 and len(frontier.points) > 1)
    data = _panels(plant, plans, found.scenario) | {
        "points": [_described(point, is_alone=len(points) == 1) for point in points],
        "mixable": can_mix,
        "between": {
            "command": commands.asking(between),
            "choice": between,
            "standing": _standing(plans[0], ()),
        },
        "questions": questions(plant, plans, can_mix) if points[1:] else None,
    }
    data |= {role: index for index, point in enumerate(points) for role in point.roles}
    compared = [row for row in BLENDS.rows(chosen) if row["change"] is not None]
    return {
        "data": data,
        "plan": chosen,
        "standing": f"{identity(chosen)}. {standing(chosen)}",
        "compared": compared,
        "saving": remarks.saving(plant, compared),
        "either": _of_each(chosen, EITHER, "limit"),
        "ratios": _of_each(chosen, RATIOS, "name"),
        "tolerances": _of_each(chosen, TOLERANCES, "subject"),
        "spreads": spread_curves(chosen),
        "marginals": MARGINALS.rows(chosen),
        "prices": PRICES.rows(chosen),
        "idle_lanes": IDLE_LANES.rows(chosen),
        "coverage": frontier and remarks.coverage(plant, frontier),
    }


def _panels(plant: Plant, plans: Sequence[Plan], scenario: str | None) -> dict[str, Any]:
    panels = Panels(plant, plans, figures := Figures())
    more = future_panels(plant, plans, scenario, figures) if plant.futures else panels.details()
    return panels.overall() | more | figures.data()


def _points(plant: Plant, found: Overview, commands: CommandLines) -> list[_Point]:
    """The frontier's plans, best first objective first. A plan with a role takes the place of its twin."""
    pinned = ((plan, commands.pinning(plan)) for plan in (found.frontier.points if found.frontier else ()))
    points = [_Point(plan, commands.asking(choice), choice) for plan, choice in pinned]
    for role, plan in (("balanced", found.balanced), ("chosen", found.chosen)):
        if plan:
            twin = next((index for index, other in enumerate(points) if _same(plan, other.plan)), len(points))
            roles = points[twin].roles if twin < len(points) else ()
            points[twin : twin + 1] = [_Point(plan, commands.giving(plan), plan.settings, (role, *roles))]
    goals = plant.objectives
    return sorted(
        points, key=lambda each: [goal.sign * each.plan.objectives[goal.name].value for goal in goals]
    )


def _of_each(plan: Plan, table: Table, name: str) -> list[Row]:
    rows = in_each_scenario(plan, table.rows)
    return [row | {name: f"{row[name]} ({row['scenario']})"} if row["scenario"] else row for row in rows]


def _same(one: Plan, other: Plan) -> bool:
    pairs = zip(one.traded.values(), other.traded.values(), strict=True)
    return all(
        abs(a.value - b.value) <= 1e-12 * abs(a.value) + 1e-7 * abs((a.worst or 0) - (a.best or 0))
        for a, b in pairs
    )


def _described(point: _Point, is_alone: bool) -> dict[str, Any]:
    told = f"{standing(point.plan)}." if is_alone else _standing(point.plan, point.roles)
    return {
        "values": [goal.value for goal in point.plan.objectives.values()],
        "standing": f"{told} {identity(point.plan)}.",
        "proved": point.plan.status == "optimal",
        "command": point.command,
        "choice": dict(point.choice),
    }


def _standing(plan: Plan, roles: Sequence[str]) -> str:
    which = f"the {' and '.join(roles)} trade-off" if roles else "another trade-off than the chosen one"
    return f"{standing(plan)}: {which}."


def no_plan_page(plant: Plant, diagnostics: Sequence[Diagnostic], conflict: Conflict | None) -> Iterator[str]:
    *notes, cause = diagnostics
    clashes = CONFLICT.rows(conflict) if conflict else []
    return render_page("no_plan.html.j2", plant, notes, cause=cause, conflict=conflict, clashes=clashes)


def render_page(template: str, plant: Plant, notes: Sequence[Diagnostic], **context: Any) -> Iterator[str]:
    pages = environment(_PAGE, escape=True)
    pages.filters["figure"] = figure
    pages.filters["place"] = lambda span: span.place.replace(span.origin.path, portable(span.origin.path), 1)
    pages.globals |= {"words": words, "remarks": remarks, "printed": printed, "futures": futures}
    return pages.get_template(template).generate(
        plant=plant, title=printable(words.title(plant)), notes=notes, style=page_style(), **context
    )
