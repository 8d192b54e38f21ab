"""A difference, and what `verify` found, on the terminal."""

from teablend_dsl.diagnostics.phrases import plural, printable
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views.differences import remarks, sections, side_text
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.weeks.difference import Difference
from teablend_dsl.results.weeks.verification import Verification

_MOST_CAUSES, _MOST_ROWS = 8, 30


def show_difference(screen: Screen, plant: Plant, difference: Difference) -> None:
    screen.unwrapped(printable(difference.summary), "bold")
    screen.line(side_text("Old", difference.old, plant), indent=2)
    screen.line(side_text("New", difference.new, plant), indent=2)
    for remark in remarks(difference):
        screen.line(remark, indent=2)
    for section in (each for each in sections(difference) if each.rows):
        most = _MOST_CAUSES if section.name == "Causes" else _MOST_ROWS
        screen.heading(section.heading)
        screen.table(*section.text(plant, most, lower=True), words=section.words)
        if (more := len(section.rows) - most) > 0:
            screen.line(f"And {more:,} more, which `diff --xlsx FILE` lists.", "dim", indent=2)


def show_verification(screen: Screen, found: Verification, has_model: bool) -> None:
    screen.line(f"Plan {found.run.label}", "bold")
    screen.line(f"The file is whole, with copies of {plural(len(found.run.inputs), 'input')}.", indent=2)
    if found.faults:
        screen.line("It FAILS the audit against those inputs.", "bold red", indent=2)
    else:
        screen.line("It meets every rule of those inputs, and its figures follow from them.", indent=2)
    if found.changed:
        screen.line(f"CHANGED since: {', '.join(found.changed)}.", "bold yellow", indent=2)
    elif has_model:
        screen.line("No input has changed since.", indent=2)
