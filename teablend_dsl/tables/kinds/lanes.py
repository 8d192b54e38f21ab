"""A table of lanes: a row for each, or a grid of costs from its rows to its columns."""

from collections.abc import Iterator, Sequence

from teablend_dsl.diagnostics import Code
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import as_text
from teablend_dsl.tables.columns.meanings import PLACE
from teablend_dsl.tables.kinds.listing import Entry, Listing


def lanes_in(listing: Listing, entry: Entry, items: Sequence[nodes.Item]) -> Iterator[nodes.Block]:
    """`items` are the fields of one row."""
    grid = listing.reader.grid
    for column in listing.layout.columns(PLACE):
        end = nodes.Name(as_text(grid.at(entry.row, column)), grid.span(entry.row, column))
        if end.text:
            yield nodes.lane(entry.name, end, tuple(items))
        else:
            listing.reader.findings.error(
                Code.TABLE_SHAPE, end.span, "this lane leads nowhere", "Name its end."
            )
    shared = [each for each in items if not (isinstance(each, nodes.Field) and each.at)]
    for cost in (each for each in items if isinstance(each, nodes.Field)):
        if cost.at and nodes.loose(cost.at.place.text) != nodes.loose(entry.name.text):
            lane = nodes.lane(entry.name, cost.at.place, (*shared, cost._replace(at=None)))
            yield lane._replace(name=lane.name._replace(span=cost.span))
