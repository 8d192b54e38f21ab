"""Drafts the tables about products: specifications, order lists and recipe sheets."""

import re
from collections.abc import Iterable

from teablend_dsl.diagnostics.phrases import nearest, ticked
from teablend_dsl.drafting.cues import Cue, bound_in, gist, without_bound, words_of
from teablend_dsl.drafting.kinds import SIGNS, bound_columns, sign_column
from teablend_dsl.drafting.questions import Interview
from teablend_dsl.drafting.regions import has_unit, number_in
from teablend_dsl.drafting.roles import Column, Role, Table
from teablend_dsl.drafting.rows import Rows
from teablend_dsl.drafting.sources import Sources
from teablend_dsl.drafting.statements import Statement, header_of, is_quotable, name_of, text_of
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.cells import Cell
from teablend_dsl.tables.kinds.requirements import Lookup

PRODUCT = "blend"
_ENDS = {"min": "minima", "max": "maxima", "target": "targets"}
Bound = tuple[str, str, float | None]  # what is limited, which end, and the number


class Products:
    def __init__(self, interview: Interview, sources: Sources, name: str = PRODUCT) -> None:
        """`name` is for a product that no table names."""
        self.name = name
        self._interview, self._sources, self.statements = interview, sources, list[Statement]()
        self._qualities, self._names = Lookup(sources.qualities), set(map(loose, sources.names))
        self.undeclared: dict[str, None] = {}
        """The products that the model needs a block for."""
        self.declared: list[str] = []
        self.limited: set[str] = set()
        self.are_totals = False

    def _statement(self, kind: str, table: Table) -> Statement:
        return Statement(kind, table.region, self._interview)

    def _own(self, statement: Statement, owners: Column | None) -> None:
        if owners:
            statement.rules.append(f"product = {header_of(owners)}")
        else:
            statement.options.append(f"for {', '.join(map(name_of, self.declared or [self.name]))}")
        names = filter(None, owners.cells) if owners else [] if self.declared else [self.name]
        self.undeclared |= dict.fromkeys(name for name in names if name not in self.declared)

    def add_limits(self, table: Table) -> bool:
        """False if it limits nothing that the sources have."""
        statement = self._statement("limits", table)
        is_by_rows = (
            (bound_columns(table) or sign_column(table)) and table.words and not table.region.bounds_by_row
        )
        owners, bounds = self._by_rows(table, statement) if is_by_rows else self._by_columns(table, statement)
        bounds = [each for each in bounds if each[0] and each[2] is not None]
        if not (found := self._match(statement, dict.fromkeys(name for name, _, _ in bounds))):
            return False
        self._own(statement, owners)
        self._mind_totals(
            statement, [(found[name], end, value) for name, end, value in bounds if name in found]
        )
        self.limited.update(found.values())
        self.statements.append(statement)
        return True

    def _by_rows(self, table: Table, statement: Statement) -> tuple[Column | None, list[Bound]]:
        names = max(table.words, key=lambda each: sum(map(self._is_known, set(each.cells))))
        if not bound_columns(table) and (signs := sign_column(table)):
            return None, self._by_signs(names, signs, table, statement)
        ends = {bound_in(each.text) or "": each for each in reversed(bound_columns(table))}
        statement.rules += [
            f"name = {header_of(names)}",
            *(f"{end} = {header_of(each)}" for end, each in ends.items()),
        ]
        if others := [
            each for each in table.numeric if each not in ends.values() and each.role is not Role.CODE
        ]:
            options = {"yes": f"the plan does not need {ticked(each.label for each in others)}"}
            statement.ask("unread", "Some columns of numbers are left out.", options, others)
        Rows(table, statement).explain_markers(list(ends.values()))
        has_several = names.distinct < sum(map(bool, names.cells))
        owners = [
            each for each in table.words if each is not names and (has_several or Cue.PRODUCT in each.cues)
        ]
        bounds = [
            (n, end, v) for end, each in ends.items() for n, v in zip(names.cells, each.values, strict=True)
        ]
        return min(owners, key=lambda each: each.distinct, default=None), bounds

    def _by_signs(self, names: Column, signs: Column, table: Table, statement: Statement) -> list[Bound]:
        """The table is read once for each sign."""
        values = next((each for each in table.numeric if each.index > signs.index), table.numeric[-1])
        rows = [row for row in zip(names.cells, signs.cells, values.values, strict=True) if row[1]]
        options = {
            "yes": f"`{values.label}` holds the limits, and a row with no sign under `{signs.label}` is none"
        }
        statement.ask("signs", "Each limit has a sign.", options, [signs, values])
        statement.rules.append(f"name = {header_of(names)}")
        statement.variants = [
            [
                f"where {header_of(signs)} == {text_of(sign)}",
                *(f"{end} = {header_of(values)}" for end in ("min", "max") if SIGNS[sign] in (end, "both")),
            ]
            for sign in dict.fromkeys(sign for name, sign, _ in rows if self._is_known(name))
        ]
        return [(name, SIGNS[sign], value) for name, sign, value in rows]

    def _by_columns(self, table: Table, statement: Statement) -> tuple[Column | None, list[Bound]]:
        region, owners = table.region, None
        ends = {row: end for row, (end, _) in region.bounds_by_row.items()}
        if labels := dict(region.bounds_by_row.values()):
            statement.rules += [f"{end} = {text_of(label)}" for end, label in labels.items()]
            if unsure := [label for label in labels.values() if not bound_in(label)]:
                statement.ask(
                    "label", "What does this row hold?", {"yes": f"the row `{unsure[0]}` holds minima"}
                )
            names = [each for each in table.words if not {*labels.values()} & {*each.cells}]
            owners = names[0] if names and not region.foot and len(ends) > len(labels) else None
        else:
            row = self._choose_row(table, statement)
            options = {end: f"the numbers in this table are all {word}" for end, word in _ENDS.items()}
            ends = {row: statement.ask("bound", "What do the numbers say?", options, table.numeric)}
            statement.rules.append(f"bound {ends[row]}")
        texts = region.header.texts.items()
        return owners, [
            (text, end, _figure_in(region.grid.at(row, n))) for row, end in ends.items() for n, text in texts
        ]

    def _choose_row(self, table: Table, statement: Statement) -> int:
        rows = table.region.rows
        names = next((each for each in (*table.words, *table.columns) if each.distinct == len(rows)), None)
        if len(rows) == 1 or not names:
            return rows[0]
        options = {
            cell: f"the row `{cell}` holds the limits, of {len(rows)} rows" for cell in names.cells[:30]
        }
        chosen = statement.ask("row", "Which row is the specification?", options)
        statement.rules.append(f"where {header_of(names)} == {text_of(chosen)}")
        return rows[names.cells.index(chosen)]

    def _is_known(self, text: str) -> bool:
        return bool(text) and (self._qualities.find(text) is not None or loose(text) in self._names)

    def _alike(self, text: str, taken: Iterable[str]) -> list[str]:
        """The sources' qualities that may be meant."""
        free = [name for name in self._sources.qualities if name not in taken]
        return [name for name in free if gist(name) == gist(text)] or [*filter(None, [nearest(text, free)])]

    def _match(self, statement: Statement, subjects: Iterable[str]) -> dict[str, str]:
        """What the sources call each thing that is limited."""
        found = {each: self._qualities.find(each) or each for each in subjects if self._is_known(each)}
        for text in (each for each in subjects if each not in found and is_quotable(each)):
            if alike := self._alike(text, found.values()):
                options = {name: f"`{text}` is what the sources call `{name}`" for name in alike}
                options["none"] = f"the sources have no `{text}`"
                if (name := statement.ask(text, f"What do the sources call `{text}`?", options)) != "none":
                    found[text] = name
                    statement.rules.append(f"{name_of(name)} = {text_of(text)}")
        if found and (unknown := [each for each in subjects if each not in found]):
            options = {
                "yes": f"the limits on {ticked(unknown)} are NOT kept, since the sources have no such column"
            }
            statement.ask("unknown", "Some limits match nothing.", options)
            kept = (each if self._is_known(each) else found[each] for each in found)
            statement.rules.append("only " + ", ".join(map(name_of, kept)))
        return found

    def _mind_totals(self, statement: Statement, bounds: list[Bound]) -> None:
        scores = {name: each.scores for name, each in self._sources.qualities.items() if each.scores}
        beyond = [
            (value or 0) > max(scores[name]) for name, end, value in bounds if end == "min" and name in scores
        ]
        # A day's needs are given in grams, and a blend's in per cent.
        words = {
            word for row in statement.region.grid.rows[:40] for cell in row for word in words_of(str(cell))
        }
        is_for_a_day = bool(words & {"daily", "intake", "day", "diario", "diaria", "rda"})
        if not (any(beyond) or is_for_a_day):
            return
        options = {
            "average": "the limits are on the blend's averages",
            "total": "the limits are totals, as for a day's food, and so decide the amount",
        }
        options = {"total": ""} | options if is_for_a_day or 5 * sum(beyond) > len(beyond) else options
        if statement.ask("basis", "Are the limits averages or totals?", options) == "total":
            statement.rules.append("basis total")
            self.are_totals = True

    def add_orders(self, table: Table) -> None:
        self.statements.append(statement := self._statement("products", table))
        rows = Rows(table, statement)
        rows.mind_switches()
        rows.choose_names()
        self.declared += rows.names(rows.kept)
        for column in table.numeric:
            if quality := self._quality_in(column):
                end = bound_in(column.text) or self._ask_of_end(column, quality, statement)
                statement.rules.append(f"{name_of(quality)} {end} = {header_of(column)}")
                self.limited.add(quality)
                rows.used.append(column)
        free = [each for each in table.numeric if each not in rows.used]
        for price in [each for each in table.having(Role.PRICE) if each in free][:1]:
            options = {
                "yes": f"`{price.label}` is what each product sells for",
                "no": f"`{price.label}` is left out",
            }
            if (
                price.field == "price"
                or statement.ask("price", "Is this a selling price?", options, [price]) == "yes"
            ):
                statement.rules.append(f"price = {header_of(price)}")
                rows.used.append(price)
        self._state_demand([each for each in free if each not in rows.used], statement, rows)
        rows.explain_markers([each for each in rows.used if each.is_numeric])
        statement.ignored = [each for each in table.columns if each not in rows.used]
        if unread := [each for each in statement.ignored if each.is_numeric and each.role is not Role.CODE]:
            options = {"yes": f"the plan does NOT keep {ticked(each.label for each in unread)}"}
            statement.ask("unread", "Some columns of numbers match nothing.", options, unread)

    def _quality_in(self, column: Column) -> str | None:
        return self._qualities.find(without_bound(column.text) if bound_in(column.text) else column.text)

    def _ask_of_end(self, column: Column, quality: str, statement: Statement) -> str:
        options = {
            end: f"`{column.label}` holds the products' {word} of `{quality}`" for end, word in _ENDS.items()
        }
        return statement.ask(column.label, f"What does `{column.label}` say?", options, [column])

    def _state_demand(self, free: list[Column], statement: Statement, rows: Rows) -> None:
        likely = {each.label: each for each in free if Cue.DEMAND in each.cues or each.role is Role.SUPPLY}
        options = {label: f"`{label}` is how much is made of each product" for label in likely}
        if not likely:
            amount = usual_demand(self._sources, len(rows.kept))
            options = {amount: f"{amount} is made of each product"}
        is_sure = [re.sub(r"\W", "", each.heading.bare).casefold() for each in likely.values()] == ["demand"]
        text, shown = "How much is made?", list(likely.values())
        answer = (
            next(iter(likely))
            if is_sure
            else statement.ask("demand", text, options, shown, number=not likely)
        )
        statement.rules.append(f"demand = {header_of(likely[answer]) if likely else answer}")
        rows.used += [likely[answer]] if likely else []

    def add_recipes(self, table: Table) -> None:
        names = max(
            table.words or table.columns, key=lambda each: len({*map(loose, each.cells)} & self._names)
        )
        self.statements.append(statement := self._statement("recipes", table))
        statement.rules.append(f"source = {header_of(names)}")
        if len(table.numeric) == 1 and (others := [each for each in table.words if each is not names]):
            statement.rules += [f"product = {header_of(others[0])}", f"used = {header_of(table.numeric[0])}"]
            products = list(filter(None, others[0].cells))
        else:
            parts = [each for each in table.numeric if each.weight(Role.RECIPE) > 1]
            if len(parts) == 1 and len(only := [*self.declared, *self.undeclared]) == 1:
                statement.options.append(f"for {name_of(only[0])}")
                statement.rules.append(f"used = {header_of(parts[0])}")
                return
            products = [each.heading.bare or each.text for each in parts]
            # A column headed `Feed` would be taken for the products' names.
            kept = [*parts, *([] if loose(names.text) in ("feed", "blend", "product") else [names])]
            statement.ignored = [each for each in table.columns if each not in kept]
        known = set(map(loose, [*self.declared, *self.undeclared]))
        self.undeclared |= dict.fromkeys(name for name in products if loose(name) not in known)

    def add_recipe(self, table: Table, names: Column, parts: Column) -> None:
        """A column beside the sources that adds up to a whole."""
        statement, products = self._statement("recipes", table), [*self.declared, *self.undeclared]
        name = next(
            (each for each in products if loose(each) == loose(parts.heading.bare)), [*products, self.name][0]
        )
        options = {
            "yes": f"`{parts.label}` is today's recipe of `{name}`",
            "no": f"`{parts.label}` is left out",
        }
        if statement.ask(parts.label, f"Is `{parts.label}` a recipe?", options, [parts]) == "yes":
            statement.options.append(f"for {name_of(name)}")
            statement.rules += [f"source = {header_of(names)}", f"used = {header_of(parts)}"]
            statement.ignored = [each for each in table.columns if each not in (parts, names)]
            self.undeclared |= {} if name in products else {name: None}
            self.statements.append(statement)


def usual_demand(sources: Sources, products: int) -> str:
    """A round amount that the supplies can give."""
    most = min(1_000.0 if sources.supply == float("inf") else 0.6 * sources.supply / max(1, products), 1e12)
    rounds = [step * 10**power for power in range(13) for step in (1, 2, 5)]
    enough = next((each for each in rounds if each * products >= sources.least), 1)
    return str(max([enough, *(each for each in rounds if each <= most)]))


def _figure_in(cell: Cell) -> float | None:
    """One with its unit is a limit too, whose size does not matter here."""
    return 0.0 if has_unit(str(cell)) else number_in(cell)
