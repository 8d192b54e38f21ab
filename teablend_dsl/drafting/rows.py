"""Which rows are meant, and what each is called."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from teablend_dsl.diagnostics.phrases import listing, plural, ticked
from teablend_dsl.drafting.cues import Cue
from teablend_dsl.drafting.regions import has_unit
from teablend_dsl.drafting.roles import YES, Column, Role, Table
from teablend_dsl.drafting.statements import Statement, header_of, is_quotable, text_of
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.grid.spelling import is_number, likely_meaning

_MOST_MARKERS = 40


def _differ(columns: Sequence[Column], kept: Iterable[int]) -> bool:
    names = [loose(" ".join(each.cells[row] for each in columns)).strip() for row in kept]
    return len(set(names)) == len(names) and all(names)


def _is_a_label(column: Column) -> bool:
    is_few = column.distinct <= min(6, len(column.cells) / 2) and all(
        each % 1 == 0 for each in column.numbers
    )
    return is_few and all(column.cells) and column.role is Role.SCORE and Cue.QUALITY not in column.cues


class Rows:
    def __init__(self, table: Table, statement: Statement) -> None:
        self._table, self._statement = table, statement
        self.kept = list(range(len(table.region.rows)))
        """As places in each column's cells."""
        self.used: list[Column] = []
        self.name_columns: list[Column] = (table.words or table.columns)[:1]

    def names(self, rows: Iterable[int]) -> list[str]:
        return [" ".join(filter(None, (each.cells[row] for each in self.name_columns))) for row in rows]

    def keep(self, rule: str, rows: Iterable[int]) -> None:
        self._statement.rules.append(f"where {rule}")
        self.kept = sorted({*self.kept} & {*rows})

    def mind_switches(self) -> None:
        for column in self._table.having(Role.SWITCH):
            yes = next((cell for cell in column.cells if cell.casefold() in YES), None)
            rows = [row for row, cell in enumerate(column.cells) if cell == yes]
            if not yes or len(rows) == len(column.cells):
                continue
            options = {
                "all": f"every row counts, whatever `{column.label}` says",
                "some": f"only the rows with {yes} under `{column.label}` count",
            }
            if any(word in column.text.casefold() for word in ("use", "inclu", "activ", "avail", "select")):
                options = dict(reversed(options.items()))
            if (
                self._statement.ask(
                    column.label, f"Does `{column.label}` switch rows off?", options, [column]
                )
                == "some"
            ):
                self.keep(f"{header_of(column)} == {text_of(yes)}", rows)

    def choose_names(self) -> None:
        table, statement = self._table, self._statement
        first = self.name_columns[0]
        if (nameless := [row for row in self.kept if not first.cells[row]]) and 3 * len(nameless) < len(
            self.kept
        ):
            lines = listing([str(table.region.span(table.region.rows[row]).line) for row in nameless])
            options = {"yes": f"{plural(len(nameless), 'row')} with no name can be left out: {lines}"}
            statement.ask("nameless", "Some rows have no name.", options)
            self.keep(f"{header_of(first)} != empty", set(self.kept) - set(nameless))
        if not (table.words and _differ([first], self.kept)):
            self._tell_apart(first)
        statement.rules.insert(0, f"name = {' + '.join(map(header_of, self.name_columns))}")
        self.used += [
            each
            for each in self.name_columns
            if not each.is_numeric or each.role is Role.CODE or _is_a_label(each)
        ]

    def _tell_apart(self, first: Column) -> None:
        table, kept = self._table, self.kept
        codes = [each for each in table.numeric if each.role is Role.CODE or each.field == "lot"]
        words = [each for each in table.words if each is not first and each.weight(Role.NAME)][:6]
        # A few whole numbers, again and again, are sites or scenarios.
        codes += [each for each in table.numeric if _is_a_label(each) and table.having(Role.PRICE)]
        ways = [
            *([each] for each in ([first, *words] if table.words else [*codes, first])),
            *([first, each] for each in (*words, *codes)),
            *([first, *pair] for pair in combinations([*words, *codes][:6], 2)),
            *([first, each] for each in table.numeric[:12] if each is not first),
        ]
        unique = {" + ".join(each.label for each in way): way for way in ways if _differ(way, kept)}
        unique = dict(list(unique.items())[:3])
        options = {
            key: f"the rows are named by {ticked(each.label for each in way)}" for key, way in unique.items()
        }
        mean = {
            "mean": f"rows with the same `{first.label}` are readings of one thing, and their mean counts"
        }
        is_by_number = (
            all(way[-1].is_numeric and way[-1] not in codes for way in unique.values()) and table.words
        )
        options = mean | options if is_by_number and not table.having(Role.SUPPLY) else options | mean
        sites = next((way[1] for way in unique.values() if len(way) == 2 and way[1].distinct <= 6), None)
        for site in dict.fromkeys(filter(is_quotable, sites.cells)) if sites else ():
            assert sites
            options[f"only {site}"] = f"only the rows with {site} under `{sites.label}` count"
        twice = [name for name, count in Counter(self.names(kept)).items() if count > 1]
        text = f"{ticked(twice, most=3)} stands in several rows." if twice else "No column holds words."
        shown = [first, *dict.fromkeys(way[-1] for way in unique.values() if way[-1] is not first)]
        answer = self._statement.ask("names", f"{text} What tells the rows apart?", options, shown)
        if answer in unique:
            self.name_columns = unique[answer]
        elif answer == "mean":
            self._statement.rules.append("repeats mean")
        elif sites:
            site = answer.removeprefix("only ")
            self.keep(
                f"{header_of(sites)} == {text_of(site)}",
                (n for n, cell in enumerate(sites.cells) if cell == site),
            )

    def mind_gaps(self) -> None:
        region = self._table.region
        if after := [row for row in region.rows[1:] if not any(region.grid.rows[row - 1])]:
            options = {
                "yes": f"the rows from {region.span(after[0]).cell} on, after a gap, belong to the same table"
            }
            self._statement.ask("gap", "The table has a gap.", options)
        if foot := [region.span(row).cell or "" for row in region.foot if row not in region.bounds_by_row]:
            options = {"yes": f"the rows at {listing(foot)} are totals or notes, and are left out"}
            self._statement.ask("foot", "The last rows do not look like data.", options)

    def explain_markers(self, columns: Sequence[Column]) -> None:
        """Words among numbers, such as `tr` and `n.d.`."""
        cells = (each.cells[row] for each in columns for row in self.kept)
        texts = {
            "".join(cell.casefold().split()): cell
            for cell in cells
            if is_quotable(cell) and not (is_number(cell) or has_unit(cell))
        }
        meanings = {
            text: likely_meaning(text) for text in [*texts.values()][:_MOST_MARKERS] if ".." not in text
        }
        if not meanings:
            return
        said = {way: [text for text, each in meanings.items() if each == way] for way in ("0", "empty")}
        parts = [
            f"{ticked(texts, most=6)} means {way.replace('empty', 'not known')}"
            for way, texts in said.items()
            if texts
        ]
        options = {"likely": ", and ".join(parts)}
        options |= {"zero": "they all mean 0"} if said["empty"] else {}
        options |= {"empty": "they all mean not known"} if said["0"] else {}
        answer = self._statement.ask("markers", f"What is meant by {ticked(meanings, most=6)}?", options)
        for_all = {"zero": "0", "empty": "empty"}.get(answer)
        self._statement.rules += [f"{text_of(text)} means {for_all or way}" for text, way in meanings.items()]
