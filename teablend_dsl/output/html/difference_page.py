"""A difference as a page, with a waterfall from the old cost to the new."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from teablend_dsl.output.html.report import render_page
from teablend_dsl.output.views import differences
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.weeks.bridge import money, rounded
from teablend_dsl.results.weeks.difference import Difference

_MOST_CAUSES, _MOST_ROWS = 12, 2_000


class _Bar(NamedTuple):
    """Heights are in per cent of the chart's."""

    label: str
    text: str
    kind: str
    start: float
    end: float


def difference_page(plant: Plant, difference: Difference) -> Iterator[str]:
    return render_page(
        "difference.html.j2", plant, difference.diagnostics, **difference_context(plant, difference)
    )


def difference_context(plant: Plant, difference: Difference) -> dict[str, Any]:
    bars, is_cut = _waterfall(difference)
    tables = [
        (each, each.text(plant, most), len(each.rows) - most)
        for each in differences.sections(difference)
        if each.rows and (most := _MOST_CAUSES if each.name == "Causes" else _MOST_ROWS)
    ]
    sides = [
        differences.side_text(*each, plant) for each in (("Old", difference.old), ("New", difference.new))
    ]
    lines = [*sides, *differences.remarks(difference)]
    return {"summary": difference.summary, "lines": lines, "bars": bars, "is_cut": is_cut, "tables": tables}


def _waterfall(difference: Difference) -> tuple[list[_Bar], bool]:
    """Beside the whole cost a week's change would be a hairline, so the axis may start above 0."""
    places, steps = rounded(difference.bridge)
    levels = list(accumulate(steps.values(), initial=difference.old.cost))
    low, high = min(levels), max(levels)
    foot = max(0.0, low - (high - low) / 2) if 0 < low < high else min(0.0, low)
    room = (max(high, 0.0) - foot) or 1.0
    zero, *heights = (100 * (each - foot) / room for each in (max(0.0, foot), *levels))
    bars = [_Bar("Old cost", money(levels[0], places), "total", zero, heights[0])]
    for (label, step), (start, end) in zip(steps.items(), pairwise(heights), strict=True):
        bars.append(
            _Bar(label.capitalize(), money(step, places, "+"), "up" if step > 0 else "down", start, end)
        )
    return [*bars, _Bar("New cost", money(difference.new.cost, places), "total", zero, heights[-1])], foot > 0
