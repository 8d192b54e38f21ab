"""Parts of the written pages, for the workbench to put into its own."""

from typing import Any

from markupsafe import escape

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.output.html.difference_page import difference_context
from teablend_dsl.output.html.report import plan_context, render_page
from teablend_dsl.output.views import differences, words
from teablend_dsl.output.views.bids import BIDS, bid_remarks
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.bids import Bids
from teablend_dsl.results.surveys import Overview
from teablend_dsl.results.tables.text import text_table
from teablend_dsl.results.weeks.difference import Difference

_MOST_CHANGES = 6


def _fragment(template: str, plant: Plant, **context: Any) -> str:
    return "".join(render_page(template, plant, (), in_workbench=True, **context))


def plan_view(plant: Plant, found: Overview) -> dict[str, Any]:
    context, plan = plan_context(plant, found), found.chosen
    name, first = next(iter(plan.objectives.items()))
    return {
        "html": _fragment("plan_content.html.j2", plant, **context),
        "data": context["data"],
        "headline": f"{name} {with_unit(figure(first.value), words.objective_unit(plant, name))}",
        "saving": context["saving"],
        "settings": dict(plan.settings),
        "isProved": plan.status == "optimal",
        "warnings": [
            {
                "severity": each.severity,
                "message": each.message[:1].upper() + each.message[1:],
                "hint": each.hint,
            }
            for each in plan.diagnostics
            if each not in plant.warnings
        ],
    }


def changes_view(plant: Plant, difference: Difference) -> str:
    """The first few changes of the data and of the recipes."""
    sections = [
        each for each in differences.sections(difference) if each.name in ("Data", "Recipes") and each.rows
    ]
    tables = [(each, each.text(plant, _MOST_CHANGES), len(each.rows) - _MOST_CHANGES) for each in sections]
    return _fragment("changes.html.j2", plant, summary=difference.summary, tables=tables)


def difference_view(plant: Plant, difference: Difference) -> str:
    return _fragment("difference_content.html.j2", plant, **difference_context(plant, difference))


def bids_view(plant: Plant, bids: Bids) -> str:
    text = text_table(list(BIDS.columns.values()), BIDS.rows(bids), words.units(plant))
    return _fragment("bids.html.j2", plant, text=text, lines=list(bid_remarks(bids)))


def note(problem: Diagnostic) -> str:
    text = f"{problem.message[:1].upper()}{problem.message[1:]}. {problem.hint}"
    return f'<p class="warning">{escape(text)}</p>'
