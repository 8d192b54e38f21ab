"""A plain `supply` is there anew in each period. That is seldom meant of a lot."""

import re
from pathlib import Path

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.readings import TableReading

_ONCE = re.compile(
    r"(?<![a-z])(lots?|auction|catalog(ue)?|parcels?|invoices?|chests|stocks?|inventory|on.?hand)(?![a-z])"
)
_ANEW = re.compile(r"(?<![a-z])(per|each|daily|weekly|monthly|yearly|capacity)(?![a-z])|/\s*(d|w|mo|y|p)")


def warn_of_lots_sold_again(plant: Plant, context: Context) -> None:
    for table in context.readings if len(plant.periods) > 1 else ():
        headers = [each.header for each in table.columns if each.read_as in ("supply", "supply max")]
        sources = [each for each in plant.sources.values() if _has_plain_supply(each, table)]
        if (
            not (headers and sources)
            or _ANEW.search(headers[0].casefold())
            or not _is_of_lots(table, sources)
        ):
            continue
        first, count = sources[0], len(plant.periods)
        assert first.supply
        amounts = (with_unit(figure(each * first.supply.high[0]), plant.settings.unit) for each in (1, count))
        message = "these look like lots, and a plain `supply` is there anew in each period: "
        message += "`{}` has {}, and {} could be bought".format(first.name, *amounts)
        hint = f'For lots, add `{{ supply overall = "{headers[0]}" }}` after the table\'s line. '
        hint += f'If they do come anew, `{{ supply = "{headers[0]}" * 1 }}` says so.'
        context.findings.warn(Code.PERIODS_OF_LIMIT, first.supply.span, message, hint)


def _has_plain_supply(source: Material, table: TableReading) -> bool:
    supply = source.supply
    if not supply or supply.listed or source.supply_overall or not 0 < supply.high[0] < float("inf"):
        return False
    return (supply.span.origin.path, supply.span.origin.sheet) == (table.file, table.sheet)


def _is_of_lots(table: TableReading, sources: list[Material]) -> bool:
    # A column `lot` that is read as such is the size of a bag, and a store's stock is no sign either.
    headers = [
        each.header for each in table.columns if not (each.read_as or "").startswith(("lot", "storage"))
    ]
    words = [Path(table.file).stem, table.sheet or "", *headers, *(each.name for each in sources[:1])]
    is_whole = any(each.lot and each.supply and each.lot.values == each.supply.high for each in sources)
    return is_whole or any(_ONCE.search(each.casefold()) for each in words)
