"""A difference as sheets."""

from teablend_dsl.output.views import words
from teablend_dsl.output.views.differences import remarks, sections
from teablend_dsl.output.workbook.sheets import Cell, Sheet, sheet
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.tables.text import in_brackets
from teablend_dsl.results.weeks.bridge import LABELS
from teablend_dsl.results.weeks.difference import Difference


def difference_sheets(plant: Plant, difference: Difference) -> list[Sheet]:
    old, new, currency = difference.old, difference.new, plant.settings.currency
    parts = {label.capitalize(): getattr(difference.bridge, part) for part, label in LABELS.items()}
    amounts = {"Old cost": old.cost, **parts, "New cost": new.cost}
    rows: list[list[Cell]] = [[words.title(plant), difference.summary]]
    rows += [["Old plan", old.run.label], ["New plan", new.run.label]]
    rows += [[in_brackets(label, currency), amount] for label, amount in amounts.items()]
    rows += [["Note", remark] for remark in remarks(difference)]
    rows += [[each.severity.capitalize(), each.message] for each in difference.diagnostics]
    tables = (
        sheet(each.name, each.columns(), each.rows, words.units(plant)) for each in sections(difference)
    )
    return [Sheet("Summary", ["Item", "Value"], rows), *tables]
