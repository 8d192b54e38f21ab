"""The tables that the terminal, the report and the batch sheets print alike."""

import math
from collections.abc import Iterator, Sequence

from teablend_dsl.output.views.words import dated, with_period
from teablend_dsl.results.tables.blends import QUALITIES
from teablend_dsl.results.tables.explanations import IDLE_LANES, NOT_KNOWN, PRICES
from teablend_dsl.results.tables.limits import EITHER, RATIOS, TOLERANCES
from teablend_dsl.results.tables.materials import PROCESSES
from teablend_dsl.results.tables.table import Row
from teablend_dsl.results.tables.text import TextTable, Units, signed, text_table

ANALYSIS = QUALITIES.pick("label value target miss min max binds chances", min="Min", max="Max")
LOADS = PROCESSES.pick(
    "process regular capacity overtime overtime_capacity loss", overtime_capacity="Allowed"
)


def tolerances(rows: list[Row]) -> TextTable:
    return text_table(
        TOLERANCES.pick("subject tolerance used part"), dated(rows, "subject"), Units(), lower=True
    )


def either(rows: list[Row]) -> TextTable:
    named = [
        row | {"limit": ": ".join(filter(None, (row["product"], row["label"], row["limit"])))} for row in rows
    ]
    return text_table(EITHER.pick("limit holds"), dated(named, "limit"), Units(), lower=True)


def ratios(rows: list[Row]) -> TextTable:
    named = [row | {"name": f"{row['name']} of {row['product']}"} if row["product"] else row for row in rows]
    return text_table(RATIOS.pick("name value"), dated(named, "name"), Units(), lower=True)


def marginals(rows: Sequence[Row], goal: str) -> TextTable:
    cells = [line for row in rows for line in _marginal(row)]
    headers = [
        "number that binds",
        "now",
        f"{goal} if 1 more",
        "rate holds for",
        "only with",
    ]
    return TextTable(headers, cells).without_empty()


def _marginal(row: Row) -> Iterator[list[str]]:
    """One line, or one for each side where they differ."""
    name, value = with_period(row["subject"], row["period"]), row["value"]
    least, most = (value if row[end] is None else row[end] for end in ("down_until", "up_until"))
    sides = [("", row["up_or_why"], least, most)]
    if row["one_sided"]:
        sides = [(", upward", row["up_or_why"], value, most)]
        if value or row["down_change"] is not None:
            sides.append((", downward", row["down_or_why"], least, value))
    for side, change, low, high in sides:
        if isinstance(change, str):
            yield [name + side, _number(row, value), change, "", ""]
        else:
            slope = ("about " if row["curved"] and change else "") + signed(change)
            holds = " to ".join(_number(row, end).removesuffix(f" {row['unit']}") for end in (low, high))
            is_told = not (row["trials"] or (row["curved"] and low == high))
            yield [name + side, _number(row, value), slope, holds if is_told else "", row["only_with"]]


def round_steps(rows: Sequence[Row], goal: str) -> TextTable:
    cells = [
        [
            with_period(row["subject"], row["period"]),
            _number(row, row["value"]),
            _number(row, each.value),
            "no plan" if each.change is None else signed(each.change),
        ]
        for row in rows
        for each in row["trials"] or ()
    ]
    return TextTable(["number", "now", "if it were", f"{goal} changes by"], cells)


def trials(row: Row) -> str:
    return ", ".join(
        f"{_number(row, each.value)}: {'no plan' if each.change is None else signed(each.change)}"
        for each in row["trials"] or ()
    )


def _number(row: Row, value: float) -> str:
    if math.isinf(value):
        return NOT_KNOWN if row["assumes"] else "any"
    return str(row["notation"].text(value))


def streams(rows: Sequence[Row], goal: str) -> TextTable:
    cells = []
    for row in rows:
        change = row["up_or_why"]
        figures = [change, ""] if isinstance(change, str) else [signed(change), _number(row, row["up_until"])]
        cells.append([with_period(row["name"], row["period"]), *figures, row["only_with"]])
    return TextTable(["stream", goal, "for up to", "only with"], cells).without_empty()


def marginal_notes(rows: Sequence[Row]) -> list[str]:
    applying = {
        "one_sided": "Upward and downward: raising that number and lowering it have different rates.",
        "curved": "About: the rate drifts as the number moves, by 1% at most within any range that is shown.",
        "assumes": "Only with: the figure takes that as given, and may not hold if the plan is made anew.",
    }
    notes = [note for column, note in applying.items() if any(row[column] for row in rows)]
    return ["1 more is one unit, or one percentage point where the number is in per cent.", *notes]


def prices(rows: Sequence[Row]) -> Iterator[tuple[str, TextTable]]:
    """Those of the sources that are bought, and those of the others. Each comes with its heading."""
    named = [
        row | {"source": f"{row['source']} for {row['product']}"} if row["product"] else row for row in rows
    ]
    for heading, is_used, ends in (
        ("The plan stays the same between these prices", True, "low_or_why high_or_why"),
        ("Sources left out", False, "entry_or_why"),
    ):
        if found := dated([row for row in named if row["used"] is is_used], "source"):
            columns = PRICES.pick(f"source price {ends} only_with", low_or_why="From", high_or_why="To")
            yield heading, text_table(columns, found, Units(), lower=True).without_empty()


def idle_lanes(rows: Sequence[Row]) -> TextTable:
    named = [row | {"lane": f"{row['lane']} for {row['name']}"} if row["name"] else row for row in rows]
    columns = IDLE_LANES.pick("lane cost used_or_why only_with")
    return text_table(columns, dated(named, "lane"), Units(), lower=True).without_empty()
