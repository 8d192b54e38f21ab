"""Places, shipments and deliveries on the terminal."""

from teablend_dsl.output.terminal.layout import ByPeriod
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import logistics, words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.places import DELIVERIES, PLACES, SHIPMENTS
from teablend_dsl.results.tables.table import grouped
from teablend_dsl.results.tables.text import Units, in_brackets, text_table


def show_sourcing(screen: Screen, plant: Plant, plan: Plan) -> None:
    screen.heading("Who makes what for whom" + (", over all periods" if plant.settings.periods else ""))
    screen.table(*logistics.sourcing(plant, plan), words=3)
    if closed := logistics.closures(plan):
        screen.line(closed, indent=2)


def show_logistics(screen: Screen, plant: Plant, plan: Plan) -> None:
    if plant.settings.periods:
        _by_period(screen, plant, plan)
        return
    money, places = Units(money=plant.settings.currency), PLACES.rows(plan)
    for heading, columns, rows, names in (
        ("Ship", SHIPMENTS.pick("from to name amount loads cost"), SHIPMENTS.rows(plan), 3),
        (
            "Deliver",
            DELIVERIES.pick("product place amount stock unit_cost revenue"),
            DELIVERIES.rows(plan),
            2,
        ),
        ("Places", PLACES.pick("place state amount capacity cost"), places, 2),
    ):
        if rows and (heading != "Places" or any(row["capacity"] or row["cost"] for row in places)):
            screen.heading(in_brackets(heading, plant.settings.unit))
            screen.table(*text_table(columns, rows, money, lower=True).without_empty(), words=names)


def _by_period(screen: Screen, plant: Plant, plan: Plan) -> None:
    unit, lines = plant.settings.unit, ByPeriod(plant)
    for (start, end, name), rows in grouped(SHIPMENTS.rows(plan), "from", "to", "name").items():
        lines.add(f"{name}: {start} -> {end}", SHIPMENTS.columns["amount"], rows)
        lines.add_if_any("  loads", SHIPMENTS.columns["loads"], rows)
    lines.show(screen, in_brackets("Ship", unit and f"{unit} leaving"), "")
    lines, cost = ByPeriod(plant), DELIVERIES.columns["unit_cost"]
    for (name, place), rows in grouped(DELIVERIES.rows(plan), "product", "place").items():
        lines.add(f"{name} at {place}", DELIVERIES.columns["amount"], rows)
        lines.add_if_any(
            "  " + words.units(plant).heading(cost._replace(heading="delivered cost")), cost, rows
        )
        lines.add_if_any("  closing stock", DELIVERIES.columns["stock"], rows)
    lines.show(screen, in_brackets("Deliver", unit), "")
    lines = ByPeriod(plant)
    for (name,), rows in grouped(PLACES.rows(plan), "place").items():
        if rows[0]["capacity"] is not None and rows[0]["open"]:
            lines.add(f"{name} handles", PLACES.columns["amount"], rows)
            lines.add("  capacity", PLACES.columns["capacity"], rows)
    lines.show(screen, in_brackets("Places", unit), "")
