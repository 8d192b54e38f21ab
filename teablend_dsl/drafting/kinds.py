"""What each table is for. It is judged by its own look, and by what it shares with the table of sources."""

import math
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from teablend_dsl.drafting.cues import Cue, bound_in, cues, gist, without_bound
from teablend_dsl.drafting.regions import Region
from teablend_dsl.drafting.roles import Column, Role, Table
from teablend_dsl.syntax.nodes import loose

SIGNS = {">=": "min", "≥": "min", ">": "min", "<=": "max", "≤": "max", "<": "max", "=": "both", "==": "both"}


class Kind(StrEnum):
    SOURCES = "what can be bought"
    SCORES = "more about the same sources"
    LIMITS = "what a product must meet"
    PRODUCTS = "what is made"
    RECIPES = "today's recipes"
    NOTHING = "nothing that the plan needs, so it is left out"


class Reading(NamedTuple):
    table: Table
    kind: Kind
    is_sure: bool = False


def _known(texts: Iterable[str]) -> int:
    """How many name a quality or a price."""
    return sum(
        not cues(each).keys().isdisjoint((Cue.QUALITY, Cue.PRICE)) for each in set(texts) if len(each) < 40
    )


def bound_columns(table: Table) -> list[Column]:
    """Those that are headed only `min`, `max` or `target`."""
    found = (each for each in table.numeric if bound_in(each.text))
    return [each for each in found if not _known([without_bound(each.text)])]


def sign_column(table: Table) -> Column | None:
    """One that says of each row whether it is a minimum or a maximum."""
    return next((each for each in table.columns if set(filter(None, each.cells)) <= SIGNS.keys()), None)


def limit_columns(table: Table) -> list[Column]:
    """Those such as `protein min`."""
    return [each for each in table.numeric if bound_in(each.text) and without_bound(each.text)]


def long_columns(table: Table) -> tuple[Column, Column] | None:
    """Where each row holds one score: the column that says of what, and that of the value."""
    values = table.having(Role.SCORE, Role.SUPPLY, Role.WEIGHT)
    repeating = [each for each in table.words if 1 < each.distinct <= len(each.cells) / 2 and all(each.cells)]
    if not 0 < len(values) <= 2 or len(repeating) < 2 or _known(each.text for each in table.numeric):
        return None
    best = max(reversed(repeating), key=lambda each: (_known(each.cells) / each.distinct, each.index))
    return best, max(values, key=lambda each: each.distinct)


def _upright(region: Region) -> Table:
    """Turned, if the qualities and the price run down the side."""
    table = Table(region)
    side, top = table.columns[0].cells[:200], [each.text for each in table.columns[1:]]
    has_price = any(cues(each).keys() & {Cue.PRICE} for each in side) and not table.having(Role.PRICE)
    is_down = _known(side) / len(side) > max(0.3, _known(top) / len(top)) or (has_price and not _known(top))
    is_turnable = is_down and not (bound_columns(table) or sign_column(table)) and len(set(side)) == len(side)
    return Table(turned) if is_turnable and (turned := region.turned()) else table


def _is_specification(table: Table) -> bool:
    by_rows = bound_columns(table) and any(3 * _known(each.cells) > each.distinct for each in table.words)
    by_columns = 2 * len(table.region.bounds_by_row) > len(table.region.rows) and not table.region.foot
    is_of_products = 2 * len(limit_columns(table)) > len(table.numeric) - 2 and len(limit_columns(table)) > 1
    by_rows = by_rows and _known(each.text for each in table.numeric) < 2
    return bool(
        by_rows
        or (sign_column(table) and len(table.numeric) < 3)
        or by_columns
        or (is_of_products and not table.having(Role.PRICE))
    )


def _names_products(table: Table) -> bool:
    own = {cue for each in table.columns for cue in each.cues if cue is Cue.DEMAND or each in table.words[:1]}
    titles = cues(
        f"{table.region.sheet.path.rpartition('/')[2]} {table.region.sheet.grid.origin.sheet or ''}"
    )
    return bool(own & {Cue.PRODUCT, Cue.DEMAND}) or Cue.NEED in titles


def _likeness_to_sources(table: Table) -> float:
    return (
        5 * bool(table.having(Role.PRICE))
        + 2 * bool(table.having(Role.SUPPLY, Role.COUNT))
        + min(3, _known(each.text for each in table.numeric))
        + min(3, math.log2(len(table.region.rows)))
        + 2 * bool(table.words)
        + 2 * any(Cue.NAME in each.cues for each in table.words[:1])
        - 20 * _is_specification(table)
        - 3 * _names_products(table)
        - 3 * bool(long_columns(table))
    )


class Known:
    """The names and the qualities of the tables that are taken so far."""

    def __init__(self, main: Table) -> None:
        self.main, self._headers = main, list[str]()
        self.names = {
            loose(cell) for each in main.words[:3] or main.columns[:1] for cell in each.cells if cell
        }
        self.add(main)

    def add(self, table: Table) -> None:
        long = long_columns(table)
        self._headers += long[0].cells if long else [each.heading.bare for each in table.having(Role.SCORE)]
        self._gists = set(map(gist, self._headers)) - {frozenset()}

    def qualities(self, texts: Iterable[str]) -> int:
        return sum(
            gist(each) in self._gists or gist(without_bound(each)) in self._gists for each in set(texts)
        )

    def sources(self, texts: Iterable[str]) -> float:
        """The part of the shorter list that is in both."""
        own = {loose(each) for each in texts if each}
        return len(own & self.names) / max(1, min(len(own), len(set(self.main.labels))))


def shared_key(one: Table, other: Table) -> tuple[Column, Column] | None:
    """The pair of columns that joins most rows. Numbers join only where both are codes."""

    def keys(table: Table) -> list[Column]:
        return [*table.words[:4], *(each for each in table.numeric if Cue.CODE in each.cues)]

    def overlap(pair: tuple[Column, Column]) -> float:
        ours, theirs = ({loose(cell) for cell in each.cells if cell} for each in pair)
        is_telling = pair[0].is_numeric == pair[1].is_numeric and 2 * len(ours) >= len(set(one.labels))
        return len(ours & theirs) / min(len(ours), len(theirs)) * is_telling

    best = max(((a, b) for a in keys(one) for b in keys(other)), key=overlap, default=None)
    return best if best and overlap(best) >= 0.5 else None


def holds_recipes(table: Table) -> bool:
    parts = [each for each in table.numeric if each.weight(Role.RECIPE) > 1 and Cue.QUALITY not in each.cues]
    is_long = len(table.words) > 1 and len(table.numeric) == 1 and Cue.SHARE in table.numeric[0].cues
    return is_long or (2 * len(parts) > len(table.numeric) and not table.having(Role.PRICE))


def _about_sources(table: Table, known: Known) -> Reading | None:
    """If its rows, or else its columns, are the sources."""
    main = known.main
    if not shared_key(main, table):
        other_way = table.region.turned() if not table.region.grid.transposed else None
        if not (other_way and known.sources(each.text for each in table.numeric) >= 0.5):
            return None
        table = Table(other_way)
    if holds_recipes(table):
        return Reading(table, Kind.RECIPES)
    is_rival = bool(table.having(Role.PRICE) and main.having(Role.PRICE))
    is_old = known.qualities(each.text for each in table.numeric) == len(table.having(Role.SCORE))
    if is_rival or (is_old and not table.having(Role.PRICE, Role.SUPPLY, Role.LEAST, Role.MOST, Role.YIELD)):
        return Reading(table, Kind.NOTHING)
    return Reading(table, Kind.SCORES, is_sure=True)


def _about_qualities(table: Table, known: Known) -> Reading:
    main, headers = known.main, [each.text for each in table.numeric]
    if (bound_columns(table) or sign_column(table)) and any(
        known.qualities(each.cells) for each in table.words
    ):
        return Reading(table, Kind.LIMITS, is_sure=True)
    if known.qualities(table.columns[0].cells) > known.qualities(headers) and (
        turned := table.region.turned()
    ):
        table = Table(turned)
        headers = [each.text for each in table.numeric]
    if not (shared := known.qualities(headers)):
        return Reading(
            table, Kind.LIMITS if _is_specification(table) and bound_columns(table) else Kind.NOTHING
        )
    if table.region.bounds_by_row and not table.region.foot:
        return Reading(table, Kind.LIMITS, is_sure=True)
    if known.qualities(each.text for each in limit_columns(table)):
        return Reading(table, Kind.PRODUCTS, is_sure=True)
    if _names_products(table) and table.words:
        has_orders = table.having(Role.PRICE, Role.SUPPLY) or any(
            Cue.DEMAND in each.cues for each in table.numeric
        )
        return Reading(table, Kind.PRODUCTS if has_orders else Kind.LIMITS)
    if len(table.region.rows) <= 2 or _names_products(table):
        return Reading(table, Kind.PRODUCTS if table.having(Role.PRICE) and table.words else Kind.LIMITS)
    is_alike = bool(table.having(Role.PRICE)) == bool(main.having(Role.PRICE)) and 2 * shared >= len(headers)
    return Reading(table, Kind.SOURCES if is_alike and table.words else Kind.NOTHING)


def readings_of(regions: Sequence[Region]) -> list[Reading]:
    """The table of sources comes first."""
    main, *others = sorted(map(_upright, regions), key=lambda each: -_likeness_to_sources(each))
    known = Known(main)
    related = [_about_sources(each, known) for each in others]
    for each in related:
        if each and each.kind is Kind.SCORES:
            known.add(each.table)
    found = [each or _about_qualities(table, known) for each, table in zip(related, others, strict=True)]
    is_plain = not others and not main.region.grid.transposed and _likeness_to_sources(main) > 3
    return [
        Reading(
            main, Kind.SOURCES, is_plain or (_likeness_to_sources(main) > 11 and not _names_products(main))
        ),
        *found,
    ]
