"""Drafts the tables that describe sources: price lists, libraries and long tables of scores."""

import re
from collections import Counter

from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.drafting.regions import Region
from teablend_dsl.drafting.statements import Statement, header_of, name_of
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.columns.meanings import Meanings, Vocabulary, means_price
from teablend_dsl.tables.columns.unread import AMOUNT_WORDS
from teablend_dsl.tables.grid.headings import end_in, heading, key
from teablend_dsl.tables.grid.spelling import is_number, likely_meaning, read

_FIELDS = Meanings("source", Vocabulary((), (), ""))
_CODE = re.compile(r"(?i)(.*[ _])?(id|code|sku|art\.?|no\.?|nr\.?|number|#)")


def _codes(region: Region) -> list[int]:
    return [column for column in region.columns if _CODE.fullmatch(region.text(column))]


def _likely_names(region: Region) -> int:
    """The first column of words, unless they repeat and only a code tells the rows apart, as lots do."""

    def differ(*columns: int) -> bool:
        rows = list(zip(*map(region.cells, columns), strict=True))
        return len(set(rows)) == len(rows)

    first = region.words[0]
    if differ(first) or any(differ(first, other) for other in region.words):
        return first
    return next(filter(differ, _codes(region)), first)


class Ingredients:
    def __init__(self) -> None:
        self.statements: list[Statement] = []
        self.names: set[str] = set()
        self.highest: dict[str, float] = {}
        """For each quality, its highest score."""
        self.unit = ""
        self._coded: tuple[Statement, int] | None = None

    def add_prices(self, region: Region, path: str) -> None:
        table = Statement("sources", region, path, "What you can buy.")
        names = next(iter(region.header.headed(["name"])), _likely_names(region))
        price, *others = [column for column in region.numbers if means_price(region.text(column))]
        nameless_foot = not any(region.grid.at(row, names) != "" for row in region.foot)
        if region.grid.transposed:
            table.options.append("transposed")
        if region.has_neighbours or not nameless_foot:
            table.options.append(f'range "{region.range(to_the_end=not region.foot)}"')
        table.lines.append((f"name = {header_of(region, names)}", "a guess: the names"))
        table.lines.append((f"price = {header_of(region, price)}", "a guess: the price"))
        table.lines += [("", f"Or is the price {header_of(region, each)}?") for each in others]
        if (region.foot and nameless_foot) or not all(region.cells(names)):
            table.lines.append((f"where {header_of(region, names)} != empty", "some rows have no name"))
        self._rows_of_prices(table, names, price)
        if (unit := heading(region.text(price)).unit) and unit.name in ("kg", "t", "lb", "l", "bbl", "gal"):
            self.unit = self.unit or unit.name
        taken = {names, price, *others, *self._repeats(table, names)}
        self._coded = next(((table, column) for column in _codes(region) if column not in taken), None)
        self.names.update(map(loose, filter(None, region.cells(names))))
        self._columns(table, taken, ignored=others)

    def _rows_of_prices(self, table: Statement, names: int, price: int) -> None:
        region = table.region
        prices = [cell for name, cell in zip(region.cells(names), region.cells(price), strict=True) if name]
        if not all(cell and (is_number(cell) or likely_meaning(cell) != "empty") for cell in prices):
            table.lines.append(
                (f"where {header_of(region, price)} != empty", "a guess: no price, not on offer")
            )
        if any(cell and set(read(cell, "").values.values()) == {0} for cell in prices):
            table.lines.append(
                (f"where {header_of(region, price)} != 0", "a guess: a price of 0 is no real price")
            )

    def _repeats(self, table: Statement, names: int) -> list[int]:
        """Where names repeat, some column tells sites or scenarios apart."""
        region, named = table.region, [name for name in table.region.cells(names) if name]
        if len(set(named)) == len(named):
            return []
        for column in sorted(region.columns, key=lambda each: len(set(region.cells(each)))):
            pairs = [pair for pair in zip(region.cells(column), region.cells(names), strict=True) if pair[1]]
            if column != names and len(set(pairs)) == len(pairs):
                choices = ticked(dict.fromkeys(region.cells(column)), "or")
                rule = f'where {header_of(region, column)} == "{pairs[0][0]}"'
                table.lines.append((rule, f"a guess, since names repeat: which of {choices}?"))
                return [column]
        table.lines.append(("", "Some names repeat. Which rows are meant? Choose them with `where`."))
        return []

    def add_library(self, region: Region, path: str) -> bool:
        """False if this table is not about the sources."""
        overlaps = {
            column: len(self.names & set(map(loose, region.cells(column)))) for column in region.words
        }
        names = max(overlaps, key=overlaps.__getitem__)
        table = Statement("scores", region, path, "The analysis of each source.")
        if self._coded and (codes := self._shared_codes(region)) is not None:
            prices, column = self._coded
            prices.lines.append(
                (f"id = {header_of(prices.region, column)}", "a guess: joins it to the analyses")
            )
            prices.options = [each for each in prices.options if not each.startswith("ignoring")]
            self._ignore(prices, [each for each in prices.region.words if each not in self._named(prices)])
            table.lines.append((f"id = {header_of(region, codes)}", "a guess: joins it to the prices"))
            self._coded = None
        elif 2 * overlaps[names] < min(len(self.names), len(region.rows)):
            return False
        table.lines.append((f"source = {header_of(region, names)}", "a guess: the names"))
        others = [
            each for each in region.words if each != names and key(region.text(each)) not in ("unit", "units")
        ]
        if others and len(region.numbers) == 1 and len(set(region.cells(names))) < len(region.rows):
            self._long(table, others[0], region.numbers[0])
        else:
            self._columns(table, {names, *self._named(table)}, ignored=[])
        return True

    def _named(self, table: Statement) -> list[int]:
        rules = " ".join(rule for rule, _ in table.lines)
        return [
            each
            for each in table.region.columns
            if header_of(table.region, each) in rules or _FIELDS.of(table.region.text(each))[0]
        ]

    def _shared_codes(self, region: Region) -> int | None:
        assert self._coded
        ours = set(self._coded[0].region.cells(self._coded[1]))
        is_library = len(region.numbers) > 1 and any(
            len(set(region.cells(each))) > 0.9 * len(region.rows) for each in region.words
        )
        shared = (each for each in _codes(region) if len(ours & set(region.cells(each))) > 0.8 * len(ours))
        return next(shared, None) if is_library else None

    def _long(self, table: Statement, quality: int, value: int) -> None:
        region = table.region
        table.lines.append((f"quality = {header_of(region, quality)}", "a guess: one score to a row"))
        table.lines.append((f"value = {header_of(region, value)}", "a guess: the score"))
        for name, cell in zip(region.cells(quality), region.cells(value), strict=True):
            self._note_scores(name, [cell])
        self._markers(table, [value], [value])
        self.statements.append(table)

    def _note_scores(self, header: str, cells: list[str]) -> None:
        name = heading(header).bare or header
        values = [min(read(cell, "").values.values()) for cell in cells if is_number(cell)]
        self.highest[name] = max([self.highest.get(name, 0.0), *values])

    def _columns(self, table: Statement, taken: set[int], ignored: list[int]) -> None:
        region, scores = table.region, list[int]()
        free = [each for each in region.columns if each not in taken and not _FIELDS.of(region.text(each))[0]]
        bare_names = Counter(key(heading(region.text(each)).bare) for each in free)
        for column in free:
            text = region.text(column)
            if column not in region.numbers or column in _codes(region):
                ignored.append(column)
            elif AMOUNT_WORDS.search(text.casefold()) and not any(
                "supply" in rule for rule, _ in table.lines
            ):
                table.lines.append(
                    (f"supply = {header_of(region, column)}", "a guess: the most that can be bought")
                )
            elif re.search(r"\byield\b", text.casefold()):
                table.lines.append((f"yield = {header_of(region, column)}", "a guess: the part that is left"))
            elif re.search(r"\b(scale|step)\b", text.casefold()):
                table.lines.append((f"step = {header_of(region, column)}", "a guess: what it is weighed in"))
            elif end := end_in(text):
                table.lines.append(
                    (f"share {end} = {header_of(region, column)}", "a guess: its part of the product")
                )
            elif bare_names[key(heading(text).bare)] > 1 and heading(text).bare in self.highest:
                ignored.append(column)
                table.lines.append(
                    ("", f"{header_of(region, column)} repeats a quality. Which column is meant?")
                )
            else:
                scores.append(column)
                self._note_scores(text, region.cells(column))
        self._markers(table, [each for each in region.numbers if each not in _codes(region)], scores)
        self._ignore(table, ignored)
        self.statements.append(table)

    def _ignore(self, table: Statement, columns: list[int]) -> None:
        if texts := [name_of(text) for column in columns if (text := table.region.text(column))]:
            table.options.append(f"ignoring {', '.join(texts)}")

    def _markers(self, table: Statement, numbers: list[int], scores: list[int]) -> None:
        region = table.region
        texts = {
            cell: None for column in numbers for cell in region.cells(column) if cell and not is_number(cell)
        }
        for text in [text for text in texts if '"' not in text and len(text) < 20 and not end_in(text)][:12]:
            table.lines.append((f'"{text}" means {likely_meaning(text)}', "a guess: is that what it means?"))
        if any(not cell for column in scores for cell in region.cells(column)):
            table.lines.append(("empty means 0", "a guess: is a score that is left empty really 0?"))
