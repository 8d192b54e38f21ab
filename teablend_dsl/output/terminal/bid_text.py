"""The bids on the terminal."""

from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.output.views.bids import BIDS, bid_remarks
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.bids import Bids
from teablend_dsl.results.tables.text import text_table


def show_bids(screen: Screen, plant: Plant, bids: Bids) -> None:
    screen.line(f"{words.title(plant)}: the most to bid", "bold")
    screen.line()
    screen.table(*text_table(list(BIDS.columns.values()), BIDS.rows(bids), words.units(plant), lower=True))
    screen.line()
    for remark in bid_remarks(bids):
        screen.line(remark)
