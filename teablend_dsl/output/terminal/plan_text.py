"""A plan on the terminal: its objectives, money and limits, around its materials and products."""

from teablend_dsl.diagnostics.phrases import figure
from teablend_dsl.output.terminal import future_text, material_text
from teablend_dsl.output.terminal.explanation_text import show_explanation
from teablend_dsl.output.terminal.layout import ByPeriod, show_rows
from teablend_dsl.output.terminal.place_text import show_logistics, show_sourcing
from teablend_dsl.output.terminal.product_text import limit_columns, show_blends
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import printed, remarks, words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import identity, standing
from teablend_dsl.results.plan import Closest, Plan
from teablend_dsl.results.tables.blends import ALREADY_MADE, BLENDS
from teablend_dsl.results.tables.limits import EITHER, LIMITS, MISSES, RATIOS, TOLERANCES
from teablend_dsl.results.tables.money import MONEY, OBJECTIVES
from teablend_dsl.results.tables.table import Row, grouped
from teablend_dsl.results.tables.text import apart, cell_text, text_table


def show_plan(screen: Screen, plant: Plant, plan: Plan, whole_explanation: bool = False) -> None:
    screen.line(words.title(plant), "bold")
    status = ": ".join(filter(None, (standing(plan), words.settings_text(plan.settings))))
    screen.line(status, "green" if plan.status == "optimal" else "bold yellow")
    screen.line(identity(plan), "dim")
    screen.line()
    _body(screen, plant, plan)
    show_explanation(screen, plant, plan, whole_explanation)


def show_closest(screen: Screen, plant: Plant, closest: Closest) -> None:
    screen.line("The closest plan, which is OUT OF SPECIFICATION", "bold yellow")
    columns = MISSES.pick("full_name allowed value by relative", value="In plan")
    show_rows(screen, columns, words.dated(MISSES.rows(closest), "full_name"))
    screen.line()
    _body(screen, plant, closest.plan)
    screen.line()


def _body(screen: Screen, plant: Plant, plan: Plan) -> None:
    future_text.show_commitments(screen, plant, plan)
    if plan.shown_scenario:
        screen.line(f"If scenario {plan.shown_scenario} comes", "bold cyan")
        plant = plant.in_scenario(plan.shown_scenario)
    elif plan.scenarios:
        future_text.show_scenarios(screen, plant, plan)
    show_objectives(screen, plant, plan)
    for remark in remarks.alternatives(plant, plan):
        screen.line(remark, indent=2)
    if plant.futures:
        _money(screen, plant, plan)
        future_text.show_how_to_see_one(screen, plan)
    else:
        _details(screen, plant, plan)


def _details(screen: Screen, plant: Plant, plan: Plan) -> None:
    if plant.geography.places:
        show_sourcing(screen, plant, plan)
        _money(screen, plant, plan)
        show_blends(screen, plant, plan)
        show_logistics(screen, plant, plan)
        material_text.show_materials(screen, plant, plan)
    else:
        _money(screen, plant, plan)
        material_text.show_materials(screen, plant, plan)
        show_blends(screen, plant, plan)
    if made := ALREADY_MADE.rows(plan):
        screen.heading("Already made")
        screen.table(
            *text_table(list(ALREADY_MADE.columns.values()), made, words.units(plant), lower=True), words=2
        )
    material_text.show_processes(screen, plant, plan)
    # With no periods, a product's own limits stand under its recipe.
    idle = {
        row["product"] for row in BLENDS.added_up(BLENDS.rows(plan)) if row["place"] and not row["amount"]
    }
    limits = [row for row in LIMITS.rows(plan) if plant.settings.periods or not row["product"]]
    limits = [row for row in limits if row["product"] not in idle]
    if overall := [row for row in limits if row["period"] is None]:
        screen.heading("Limits")
        show_rows(screen, limit_columns("full_name"), overall)
    _limits_by_period(screen, plant, [row for row in limits if row["period"] is not None])
    if either := EITHER.rows(plan):
        screen.heading("Limits with `or` and `if`")
        screen.table(*printed.either(either), words=2)
    if ratios := RATIOS.rows(plan):
        screen.heading("Ratios")
        screen.table(*printed.ratios(ratios))
    if tolerances := TOLERANCES.rows(plan):
        screen.heading("Tolerances")
        screen.table(*printed.tolerances(tolerances))


def show_objectives(screen: Screen, plant: Plant, plan: Plan) -> None:
    lines = []
    for row in OBJECTIVES.rows(plan):
        texts = [figure(row["value"], 7 if len(plan.traded) == 1 else 4)]
        if row["satisfaction"] is not None:
            digits = apart([row["best"], row["worst"]])
            texts = [
                *(figure(row[each], digits) for each in ("value", "best", "worst")),
                f"{row['satisfaction']:.1%}",
            ]
        then = "" if row["objective"] in plan.traded else "then "
        lines.append([then + words.objective_label(plant, row["objective"]), *texts])
    header = ["objective", "value", "best", "worst", "satisfaction"][: len(lines[0])]
    screen.table(header, [[*line, *[""] * (len(header) - len(line))] for line in lines])
    if note := remarks.leaning(plan):
        screen.line(note, indent=2)


def _money(screen: Screen, plant: Plant, plan: Plan) -> None:
    lines = [
        [f"  {row['label']}" if row["part"] == "unallocated" else row["label"], figure(row["cost"])]
        for row in MONEY.rows(plan)
        if row["applies"]
    ]
    screen.heading(words.cost_heading(plant, "Expected cost" if plant.futures else "Cost"))
    screen.table(["", plant.settings.currency or "amount"], lines)


def _limits_by_period(screen: Screen, plant: Plant, limits: list[Row]) -> None:
    table, (value, bound, chance) = ByPeriod(plant), LIMITS.pick("value bound probability")
    for rows in grouped(limits, "span", "product", "subject", "sense").values():
        values = {row["period"]: cell_text(value, row) + ("*" if row["binding"] else "") for row in rows}
        if len({row["allowed"] for row in rows}) == 1:
            table.add_texts(f"{rows[0]['full_name']} {rows[0]['allowed']}", values)
        else:
            table.add_texts(rows[0]["full_name"], values)
            table.add(f"  {rows[0]['sense']}", bound, rows)
        if any(row["probability"] is not None for row in rows):
            table.add("  chance met", chance, rows)
    table.show(screen, "Limits in each period (* is at its limit)", "limit")
