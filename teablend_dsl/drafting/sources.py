"""Drafts the tables about sources: price lists, libraries and long tables of scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.drafting import amounts, prices
from teablend_dsl.drafting.cues import Cue
from teablend_dsl.drafting.kinds import long_columns, shared_key
from teablend_dsl.drafting.questions import Interview
from teablend_dsl.drafting.roles import Column, Role, Table
from teablend_dsl.drafting.rows import Rows
from teablend_dsl.drafting.statements import Statement, header_of, is_quotable, name_of
from teablend_dsl.language.glossary import PLAIN_MEASURES
from teablend_dsl.plant.units import TON, UNITS
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.columns.meanings import Meanings, Vocabulary
from teablend_dsl.tables.grid.headings import amount_in, heading, key

_FIELDS = Meanings("source", Vocabulary((), (), ""), is_library=True)
# Columns that were weighed for a role, and were not given it, hold no scores.
_MAY_BE_SCORES = (Role.SCORE, Role.WEIGHT, Role.YIELD, Role.SUPPLY)


@dataclass
class Quality:
    header: str
    scores: list[float] = field(default_factory=list)
    column: Column | None = None


class Sources:
    def __init__(self, interview: Interview, tables: Sequence[Table], libraries: Sequence[Table]) -> None:
        self._interview, self.statements = interview, list[Statement]()
        self.qualities: dict[str, Quality] = {}
        self.names: list[str] = []
        self.unit, self.has_price, self.supply, self.least = "", False, 0.0, 0.0
        self.recipes: list[tuple[Table, Column, Column]] = []
        """Columns that hold today's recipe, each with its table and the names."""
        self._is_priced_elsewhere = any(each.having(Role.PRICE) for each in libraries)
        main, *_ = map(self._add_list, tables)
        for each in libraries:
            self._add_library(each, tables[0], *main)
        if not self.has_price:
            for statement in self.statements[: len(tables)]:
                statement.rules.append("price = 0")

    def _add_list(self, table: Table) -> tuple[Statement, Rows]:
        statement = Statement("sources", table.region, self._interview)
        self.statements.append(statement)
        rows, long = Rows(table, statement), long_columns(table)
        rows.mind_gaps()
        rows.mind_switches()
        if long:
            rows.name_columns = [next(each for each in table.words if each is not long[0])]
            statement.rules += [f"name = {header_of(rows.name_columns[0])}", "repeats last"]
            rows.used += rows.name_columns
        if price := prices.choose_price(table, statement, is_needed=not self._is_priced_elsewhere):
            self._state_price(price, table, statement, rows)
        elif self.has_price:
            statement.rules.append("price = 0")
        if long:
            statement.ignored = [each for each in table.columns if each not in rows.used]
            self._add_long(table, rows.name_columns[0], *long)
            self.supply = math.inf
        else:
            rows.choose_names()
            self.supply += self._state_rest(table, statement, rows, is_main=True)
        self._mind_twins(statement, rows)
        return statement, rows

    def _mind_twins(self, statement: Statement, rows: Rows) -> None:
        """A name that an earlier table has would be one source with two prices."""
        own, earlier = dict.fromkeys(rows.names(rows.kept)), set(map(loose, self.names))
        if (twins := [name for name in own if loose(name) in earlier]) and len(rows.name_columns) == 1:
            options = {
                "yes": f"the earlier table stands for {ticked(twins, most=6)}, and these rows are left out"
            }
            statement.ask("twins", "Some names are in an earlier table too.", options)
            statement.rules += [f'where {header_of(rows.name_columns[0])} != "{name}"' for name in twins]
        self.names += [name for name in own if name not in twins]

    def _state_price(self, price: Column, table: Table, statement: Statement, rows: Rows) -> None:
        prices.state_price(price, table, statement, rows)
        self.unit, self.has_price = self.unit or prices.unit_of(price), True

    def _add_library(self, table: Table, main: Table, listed: Statement, listed_rows: Rows) -> None:
        ours, theirs = shared_key(main, table) or (
            listed_rows.name_columns[0],
            (table.words or table.columns)[0],
        )
        is_by_name = listed_rows.name_columns == [ours]
        if not is_by_name and not any(rule.startswith("id = ") for rule in listed.rules):
            listed.rules.append(f"id = {header_of(ours)}")
        if long := long_columns(table):
            self._add_long(table, theirs, *long, is_by_name=is_by_name)
            return
        self.statements.append(statement := Statement("scores", table.region, self._interview))
        statement.rules.append(f"{'source' if is_by_name else 'id'} = {header_of(theirs)}")
        rows, wanted = Rows(table, statement), {loose(ours.cells[row]) for row in listed_rows.kept}
        rows.name_columns, rows.used = [theirs], [theirs]
        rows.kept = [row for row in rows.kept if loose(theirs.cells[row]) in wanted]
        if not is_by_name:
            options = {"yes": f"`{theirs.label}` here and `{ours.label}` in the sources join the two tables"}
            statement.ask("join", "The two tables are not joined by name.", options, [ours, theirs])
        if len(set(map(loose, rows.names(rows.kept)))) < len(rows.kept):
            options = {
                way: f"of several rows for one source, the {way} counts"
                for way in ("mean", "last", "min", "max")
            }
            statement.rules.append(
                f"repeats {statement.ask('repeats', 'Some sources have several rows.', options)}"
            )
        if not self.has_price and (price := prices.choose_price(table, statement, is_needed=False)):
            self._state_price(price, table, statement, rows)
        self.supply = min(self.supply, self._state_rest(table, statement, rows, is_main=False))

    def _add_long(
        self, table: Table, names: Column, what: Column, value: Column, is_by_name: bool = True
    ) -> None:
        self.statements.append(statement := Statement("scores", table.region, self._interview))
        options = {
            "yes": f"each row holds one score: `{what.label}` says of what, and `{value.label}` is its value"
        }
        statement.ask("long", "The scores stand one to a row.", options, [what, value])
        statement.rules += [
            f"{'source' if is_by_name else 'id'} = {header_of(names)}",
            f"quality = {header_of(what)}",
            f"value = {header_of(value)}",
        ]
        if len(set(zip(names.cells, what.cells, strict=True))) < len(names.cells):
            options = {
                way: f"of several readings, the {way} counts" for way in ("mean", "last", "min", "max")
            }
            statement.rules.append(
                f"repeats {statement.ask('repeats', 'Some scores have several readings.', options)}"
            )
        for text, score in zip(what.cells, value.values, strict=True):
            if is_quotable(name := heading(text).bare) and score is not None and not _FIELDS.of(name)[0]:
                self.qualities.setdefault(name, Quality(text)).scores.append(score)
        Rows(table, statement).explain_markers([value])
        statement.ignored = [
            each for each in table.columns if each not in (names, what, value) and each.role is not Role.UNIT
        ]

    def _state_rest(self, table: Table, statement: Statement, rows: Rows, is_main: bool) -> float:
        """Amounts, fields and scores. Gives how much there is in all."""
        supply = (
            amounts.choose_supply(table, statement, rows, is_main)
            if is_main or math.isinf(self.supply)
            else None
        )
        supply = amounts.state_bounds(table, statement, rows, supply)
        if supply and (
            unit := supply.factors[-1].heading.unit or amount_in(supply.factors[-1].text, after_per=False)
        ):
            self.unit = self.unit or (
                unit.name if unit.is_amount and unit.name in UNITS and unit is not TON else ""
            )
        if any(rule.startswith("supply min") for rule in statement.rules):
            self.least += sum(table.having(Role.LEAST)[0].numbers)
        self._state_fields(table, statement, rows)
        own = list[str]()
        for column in table.numeric:
            if (
                column not in rows.used
                and column.role in _MAY_BE_SCORES
                and (column.text or not column.region.grid.transposed)
            ):
                own += self._state_score(column, statement, rows, own, is_main)
        rows.explain_markers([each for each in rows.used if each.is_numeric and each.role is not Role.PRICE])
        statement.ignored = [each for each in table.columns if each not in rows.used]
        if unread := [
            each
            for each in statement.ignored
            if each.holds_figures and each.role not in (Role.CODE, Role.RECIPE)
        ]:
            options = {"yes": f"the plan does not need {ticked(each.label for each in unread)}"}
            statement.ask("unread", "Some columns of numbers are left out.", options, unread)
        return supply.total(rows) if supply else math.inf

    def _state_fields(self, table: Table, statement: Statement, rows: Rows) -> None:
        for column in (each for each in table.having(Role.FIELD, Role.YIELD) if each not in rows.used):
            name = column.field or ("yield" if column.role is Role.YIELD else "step")
            options = {
                "field": f"`{column.label}` is each source's `{name}`",
                "no": f"`{column.label}` is no rule",
            }
            if name == "lot" and column.distinct == len(column.cells) > 2:
                options = {"no": f"`{column.label}` numbers the lots, and is no size of lot"} | {
                    "field": options["field"]
                }
            is_sure = column.field and name not in ("lot", "only")
            if (
                is_sure
                or statement.ask(column.label, f"What is `{column.label}`?", options, [column]) == "field"
            ):
                statement.rules += [] if is_sure else [f"{name} = {header_of(column)}"]
                rows.used.append(column)
        is_named = len(rows.name_columns) == 1 and rows.name_columns[0].distinct == len(table.region.rows)
        self.recipes += [
            (table, rows.name_columns[0], each)
            for each in table.having(Role.RECIPE)
            if each not in rows.used and is_named
        ]

    def _state_score(
        self, column: Column, statement: Statement, rows: Rows, own: list[str], is_main: bool
    ) -> list[str]:
        """`own` holds the qualities that its table has given so far. Gives the column's, if it is read."""
        known, name = {key(each): each for each in self.qualities}, column.heading.bare or column.label
        owner = known.get(key(name).removesuffix("sd"))
        if key(name).endswith("sd") and owner in own:
            rows.used.append(column)
            return []
        if known.get(key(name)) in own:
            name = (
                column.label
                if key(column.label) not in known
                else f"{name} {column.region.header.label(column.index)}"
            )
        elif key(name) in known and not is_main:
            return []
        name = known.get(key(name), name).replace('"', "'")
        if _FIELDS.of(name, asked=True)[0] or name in PLAIN_MEASURES:
            name += " score"
        is_read = Meanings("source", Vocabulary([name], (), "")).of(column.text)[0] and not column.field
        if not is_read or column in rows.name_columns or name != column.heading.bare or _has_twin(column):
            statement.rules.append(f"{name_of(name)} = {header_of(column)}")
        rows.used.append(column)
        scores = [value for row in rows.kept if (value := column.values[row]) is not None]
        self.qualities.setdefault(name, Quality(column.text, [], column)).scores += scores
        return [name]

    def dry_matter(self) -> str | None:
        return next((name for name, each in self.qualities.items() if _is_dry_matter(name, each)), None)


def _has_twin(column: Column) -> bool:
    return len(column.region.header.matches(column.heading.bare)) != 1


def _is_dry_matter(name: str, quality: Quality) -> bool:
    is_named_so = (
        quality.column is not None
        and Cue.DRY in quality.column.cues
        and Cue.QUALITY not in quality.column.cues
    )
    return is_named_so and len(name.split()) <= 2 and bool(quality.scores) and max(quality.scores) <= 100
