"""Who makes what for whom, as every writer that prints has it."""

from teablend_dsl.diagnostics.phrases import figure, listing
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.tables.places import PLACES, SOURCING
from teablend_dsl.results.tables.table import grouped
from teablend_dsl.results.tables.text import TextTable, in_brackets

_MOST_NAMED = 6


def sourcing(plant: Plant, plan: Contents) -> TextTable:
    """Over all periods, with the largest customers first."""
    rows, order = [], {name: index for index, name in enumerate(plant.geography.places)}
    found = grouped(SOURCING.added_up(SOURCING.rows(plan)), "site", "product")
    for (site, product), parts in sorted(found.items(), key=lambda each: order[each[0][0]]):
        parts.sort(key=lambda row: -row["amount"])
        whom = listing([f"{row['place']} {figure(row['amount'])}" for row in parts], most=_MOST_NAMED)
        rows.append([site, product, whom, figure(sum(row["amount"] for row in parts))])
    return TextTable(["site", "makes", "for", in_brackets("in all", plant.settings.unit)], rows)


def closures(plan: Contents) -> str:
    closed = list(dict.fromkeys(row["place"] for row in PLACES.rows(plan) if not row["open"]))
    return f"{listing(closed, most=20)} {'is' if len(closed) == 1 else 'are'} closed." if closed else ""
