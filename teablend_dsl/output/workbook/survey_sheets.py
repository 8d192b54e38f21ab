"""The frontier, the comparison of methods, a sweep and the bids as sheets."""

from teablend_dsl.output.views import remarks, surveys, words
from teablend_dsl.output.views.bids import BIDS, bid_remarks
from teablend_dsl.output.workbook.sheets import Sheet, sheet
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.bids import Bids
from teablend_dsl.results.surveys import Comparison, Frontier, Sweep
from teablend_dsl.results.tables.table import Kind
from teablend_dsl.results.tables.text import Units


def survey_sheets(plant: Plant, result: Frontier | Comparison | Sweep | Bids) -> list[Sheet]:
    notes, units = [each.message for each in result.diagnostics], Units()
    if isinstance(result, Bids):
        name, table, units = "Bids", BIDS, words.units(plant)
        notes[:0] = bid_remarks(result)
    elif isinstance(result, Frontier):
        name, table = "Frontier", surveys.frontier_table(plant)
        notes.insert(0, remarks.coverage(plant, result))
    elif isinstance(result, Comparison):
        name, table = "Methods", surveys.methods_table(plant)
    else:
        name, table = "Sweep", surveys.sweep_table(plant, result)
    columns = [each for each in table.columns.values() if each.kind is not Kind.HIDDEN]
    figures = sheet(name, columns, table.rows(result), units, wanted=True)
    return [figures, Sheet("Notes", ["Note"], [[text] for text in notes])]
