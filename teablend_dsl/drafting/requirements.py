"""Drafts `limits from` for a table that looks like a specification."""

import re
from collections.abc import Iterable

from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.drafting.ingredients import Ingredients
from teablend_dsl.drafting.regions import Region
from teablend_dsl.drafting.statements import Statement, header_of, name_of
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.cells import as_text
from teablend_dsl.tables.columns.meanings import Meanings, Role, Vocabulary
from teablend_dsl.tables.grid.headings import end_in, key
from teablend_dsl.tables.grid.spelling import is_number, read
from teablend_dsl.tables.kinds.requirements import Lookup

PRODUCT = "blend"
_DEMAND = re.compile(r"(?i)\b(demand|orders?|quantity|qty|amount|tonnes|tonnage)\b")

_OWNERS = ("product", "grade", "feed", "diet", "blend")


class Requirements:
    def __init__(self, ingredients: Ingredients) -> None:
        self._ingredients, self._qualities = ingredients, Lookup(ingredients.highest)
        self.statements: list[Statement] = []
        self.products: list[str] = []
        self.are_totals = self.has_products = False

    def add(self, region: Region, path: str) -> bool:
        """False if this table is no specification."""
        if self._as_products(region, path):
            return True
        table = Statement("limits", region, path, "What the product must meet.")
        ends = {end: column for column in region.columns if (end := end_in(region.text(column)))}
        names = next((each for each in region.words if any(map(self._is_known, region.cells(each)))), None)
        if ends and names is not None:
            table.lines += [
                (f"{end} = {header_of(region, each)}", f"a guess: each {end}imum")
                for end, each in ends.items()
            ]
            owners = [each for each in region.words if key(region.text(each)) in _OWNERS and each != names]
            for owner in owners[:1]:
                table.lines.append(
                    (f"product = {header_of(region, owner)}", "a guess: whose limits these are")
                )
                self.products += dict.fromkeys(filter(None, region.cells(owner)))
            minima = zip(region.cells(names), region.cells(ends["min"]), strict=True) if "min" in ends else ()
            limited = [
                name
                for index, name in enumerate(region.cells(names))
                if any(region.cells(each)[index] for each in ends.values())
            ]
            self._finish(table, limited, minima)
            return True
        return self._by_columns(table, region.rows, needs_label=False)

    def _as_products(self, region: Region, path: str) -> bool:
        """A row for each product, with its amount and headers such as `protein min`."""
        meanings = Meanings("product", Vocabulary(list(self._ingredients.highest), (), ""))
        known = {each: meanings.of(region.text(each))[0] for each in region.numbers}
        roles = {meaning.role for found in known.values() for meaning in found}
        demand = next((each for each in region.numbers if _DEMAND.search(region.text(each))), None)
        if demand is None or roles.isdisjoint((Role.MINIMUM, Role.MAXIMUM, Role.TARGET)):
            return False
        table = Statement("products", region, path, "What you make.")
        table.lines.append((f"name = {header_of(region, region.words[0])}", "a guess: the names"))
        table.lines.append((f"demand = {header_of(region, demand)}", "a guess: how much is made"))
        self.statements.append(table)
        self.has_products = True
        return True

    def add_foot(self, region: Region, path: str) -> None:
        table = Statement(
            "limits", region, path, "What the product must meet, from the foot of the same table."
        )
        rows = [*region.rows, *region.foot]
        names = self._ingredients.names
        rows = [
            row for row in rows if names.isdisjoint(loose(as_text(cell)) for cell in region.grid.rows[row])
        ]
        self._by_columns(table, rows, needs_label=True)

    def _is_known(self, text: str) -> bool:
        return bool(text) and (
            self._qualities.find(text) is not None or loose(text) in self._ingredients.names
        )

    def _by_columns(self, table: Statement, rows: list[int], needs_label: bool) -> bool:
        region, grid = table.region, table.region.grid
        labels = self._labels(region, rows)
        known = [each for each in region.numbers if self._is_known(region.text(each))]
        if not known or (not labels and (needs_label or 2 * len(known) < len(region.numbers))):
            return False
        bounds = {row: end for (row, _), (end, _) in labels.items()} or {rows[0]: "min"}
        table.lines += [
            (f'{end} = "{text}"', f"a guess: the label of each {end}imum")
            for end, text in dict(labels.values()).items()
        ]
        diets = next((each for each in region.words if each not in {column for _, column in labels}), None)
        if diets is not None and not needs_label:
            self._guess_diets(table, diets, has_labels=bool(labels))
        cells = [
            (region.text(each), as_text(grid.at(row, each)), end)
            for row, end in bounds.items()
            for each in region.numbers
        ]
        limited = [name for name, cell, _ in cells if is_number(cell)]
        self._finish(table, limited, [(name, cell) for name, cell, end in cells if end == "min"])
        return True

    def _labels(self, region: Region, rows: list[int]) -> dict[tuple[int, int], tuple[str, str]]:
        """By row and column, each cell that says min or max: which of the two, and its text."""
        return {
            (row, column): (end, text)
            for row in rows
            for column in region.columns
            if (end := end_in(text := as_text(region.grid.at(row, column))))
            and loose(text) not in self._ingredients.names
        }

    def _guess_diets(self, table: Statement, column: int, has_labels: bool) -> None:
        """Beside min and max, a column of words names products. Alone, it names diets to choose from."""
        header, names = header_of(table.region, column), table.region.cells(column)
        if has_labels:
            table.lines.append((f"product = {header}", "a guess: whose limits each row holds"))
            self.products += dict.fromkeys(filter(None, names))
        else:
            choices = ticked(names, "or", most=5)
            table.lines.append((f'where {header} == "{names[0]}"', f"a guess: which of {choices}?"))
            table.lines.append(("bound min", "a guess: are these all minima?"))

    def _finish(self, table: Statement, limited: list[str], minima: Iterable[tuple[str, str]]) -> None:
        if not any(rule.startswith("product") for rule, _ in table.lines):
            table.options.append(f"for {PRODUCT}")
            self.products.append(PRODUCT)
        limited = list(dict.fromkeys(limited))
        if unknown := [name for name in limited if not self._is_known(name)]:
            table.lines.append(
                (
                    "only " + ", ".join(name_of(name) for name in limited if name not in unknown),
                    "the sources have these",
                )
            )
            table.lines.append(
                ("", f"What do the sources call {ticked(unknown)}? Until you say, no limit on them is kept.")
            )
        highest = self._ingredients.highest
        beyond = [
            min(read(cell, "").values.values()) > highest[quality]
            for name, cell in minima
            if is_number(cell) and (quality := self._qualities.find(name))
        ]
        if 3 * sum(beyond) > len(beyond):
            table.lines.append(("basis total", "a guess: no source scores this much, so these are totals"))
            self.are_totals = True
        self.statements.append(table)
