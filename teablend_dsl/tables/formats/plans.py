"""A saved plan as a table of recipes."""

from teablend_dsl.diagnostics import Code, Mistake, Origin
from teablend_dsl.files.archive import HANDOVER, Archive
from teablend_dsl.plant.past import PLAN_SHEET, Handover
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import Cell, Grid, Shown


def recipes_grid(table: nodes.Table, data: bytes) -> Grid:
    path = table.path
    if table.kind not in ("recipes", "made"):
        hint = "A plan is read by `recipes from`, `made from` and `continue from`."
        raise Mistake(Code.WRONG_VALUE, path.span, f"a saved plan is no table of {table.kind}", hint)
    for word in (word for word, _ in table.options if word.text != "for"):
        raise Mistake(Code.WRONG_VALUE, word.span, f"a saved plan takes no `{word.text}`", "Leave it out.")
    plan = Archive(data, path.text).content(HANDOVER, Handover)
    rows: list[list[Cell]] = [["product", "period", "source", f"used ({plan.unit})" if plan.unit else "used"]]
    rows[0].append("share")
    for line in plan.recipes:
        share = Shown(line.share)
        share.percent = True
        rows.append([line.product, line.period or "", line.source, line.used, share])
    return Grid(Origin(path.text, sheet=PLAN_SHEET, cells=rows), rows)
