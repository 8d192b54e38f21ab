"""Fills the page's template."""

import math
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import figure, literal, printable
from teablend_dsl.files.templating import environment
from teablend_dsl.output.html.figures import Figures
from teablend_dsl.output.html.spread_curves import spread_curves
from teablend_dsl.output.saved_choice import loosened
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.explanation import Conflict
from teablend_dsl.results.plan import ObjectiveValue, Plan
from teablend_dsl.results.surveys import Frontier

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("numbers.js", "plans.js", "tables.js", "charts.js", "steering.js", "questions.js")


class Reported(NamedTuple):
    chosen: Plan
    balanced: Plan | None
    frontier: Frontier | None


def plan_page(
    plant: Plant, found: Reported, lets: Sequence[str], without: Sequence[str] = ()
) -> Iterator[str]:
    from plotly.offline import get_plotlyjs

    chosen, frontier, figures = found.chosen, found.frontier, Figures(plant)
    start = [
        "teablend",
        "solve",
        _portable(plant.span.origin.path),
        *(word for text in lets for word in ("--set", text)),
        *(word for name in without for word in ("--without", name)),
    ]
    plans = [*(frontier.points if frontier else ())]
    commands = [_pinned(plant, plan) for plan in plans]
    marked: dict[str, Plan] = {}
    for role, plan in (("balanced", found.balanced), ("chosen", chosen)):
        if plan:
            twin = next((index for index, other in enumerate(plans) if _same(plan, other)), len(plans))
            marked = {name: plan if _same(plan, other) else other for name, other in marked.items()} | {
                role: plan
            }
            plans[twin : twin + 1], commands[twin : twin + 1] = [plan], [_asked(plan.settings)]
    order = sorted(
        range(len(plans)),
        key=lambda index: [goal.sign * plans[index].objectives[goal.name].value for goal in plant.objectives],
    )
    ideals = (frontier.points[0] if frontier else chosen).objectives
    data = figures.fixed(chosen) | {
        "objectives": [
            {
                "name": name,
                "unit": words.objective_unit(plant, name),
                "maximize": goal.sense == "maximize",
                "best": goal.best,
                "worst": goal.best if _is_held(goal, plans, name) else goal.worst,
            }
            for name, goal in ideals.items()
        ],
        "points": [
            figures.of(plans[index]) | {"command": _command([*start, *commands[index]])} for index in order
        ],
        "mixable": bool(frontier and frontier.error == 0 and len(frontier.points) > 1),
        "command": _command(start),
        # With a best or a worst of the planner's own, a floor does not reach every efficient plan.
        "boundFlags": None
        if not any(goal.best or goal.worst for goal in plant.objectives)
        else _command(_bound_flags(plant)),
    }
    data |= {
        role: next(place for place, index in enumerate(order) if plans[index] is plan)
        for role, plan in marked.items()
    }
    notes = [
        *chosen.diagnostics,
        *(each for each in (frontier.diagnostics if frontier else ()) if each not in chosen.diagnostics),
    ]
    return render_page(
        "plan.html.j2",
        plant,
        notes,
        data=data,
        spreads=spread_curves(chosen),
        plan=chosen,
        coverage=frontier and words.coverage(plant, frontier),
        scripts=[get_plotlyjs(), "\n".join((_PAGE / name).read_text(encoding="utf-8") for name in _SCRIPTS)],
    )


def no_plan_page(plant: Plant, diagnostics: Sequence[Diagnostic], conflict: Conflict | None) -> Iterator[str]:
    return render_page("no_plan.html.j2", plant, diagnostics[:-1], cause=diagnostics[-1], conflict=conflict)


def render_page(template: str, plant: Plant, notes: Sequence[Diagnostic], **context: Any) -> Iterator[str]:
    pages = environment(_PAGE, escape=True)
    pages.filters["figure"] = figure
    pages.filters["place"] = lambda span: span.place.replace(span.origin.path, _portable(span.origin.path), 1)
    style = (_PAGE / "style.css").read_text(encoding="utf-8")
    return pages.get_template(template).generate(
        plant=plant, title=printable(words.title(plant)), notes=notes, style=style, words=words, **context
    )


def _portable(name: str) -> str:
    """A page is passed on, so it does not show where its author keeps files."""
    path = Path(name)
    if not path.is_absolute():
        return name
    return path.relative_to(Path.cwd()).as_posix() if path.is_relative_to(Path.cwd()) else path.name


def _is_held(goal: ObjectiveValue, plans: Sequence[Plan], name: str) -> bool:
    """Whether best and worst differ only by rounding, so that every plan satisfies the objective in full."""
    is_narrow = math.isclose(goal.best or 0.0, goal.worst or 0.0, rel_tol=1e-6)
    return is_narrow and all(plan.objectives[name].satisfaction in (1.0, None) for plan in plans)


def _same(one: Plan, other: Plan) -> bool:
    pairs = zip(one.objectives.values(), other.objectives.values(), strict=True)
    return all(
        abs(a.value - b.value) <= 1e-12 * abs(a.value) + 1e-7 * abs((a.worst or 0) - (a.best or 0))
        for a, b in pairs
    )


def _asked(settings: Mapping[str, Any]) -> list[str]:
    flags = []
    for name, value in settings.items():
        if name == "bounds":
            flags += [word for bound in value for word in ("--bound", bound)]
        else:
            flags += [f"--{name}", ",".join(map(literal, value)) if name == "weights" else str(value)]
    return flags


def _pinned(plant: Plant, plan: Plan) -> list[str]:
    """An efficient plan is the best for the first objective, among those as good for the others."""
    first, *others = plant.objectives
    bounds = [
        f"{goal.name} {goal.no_worse} {loosened(plan.objectives[goal.name].value, goal.maximize)}"
        for goal in others
    ]
    return _asked({"objective": first.name, "bounds": bounds})


def _bound_flags(plant: Plant) -> list[str]:
    first, last = plant.objectives[0], plant.objectives[-1]
    return _asked({"objective": first.name, "bounds": [f"{last.name} {last.no_worse} VALUE"]})


def _command(parts: Sequence[str]) -> str:
    # Double quotes work in the shells of Windows too, but only for text that no shell expands.
    return " ".join(
        part
        if re.fullmatch(r"[\w./:=,+-]+", part)
        else shlex.quote(part)
        if re.search(r'[$`"!]|\\\\|\\$', part)
        else f'"{part}"'
        for part in parts
    )
