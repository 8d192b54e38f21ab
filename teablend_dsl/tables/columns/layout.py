"""Gives each column of a table of sources or products its meaning: by the block, and else by its header."""

from collections.abc import Sequence

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import nearest, ticked
from teablend_dsl.language.schema import PLACES
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import Cell
from teablend_dsl.tables.columns.meanings import (
    ID,
    NAME,
    PLACE,
    PRICE,
    Meaning,
    Meanings,
    Role,
    Vocabulary,
    means_price,
)
from teablend_dsl.tables.grid.headings import heading, key
from teablend_dsl.tables.grid.reader import Formula, Reader

_RULES = (Role.FIELD, Role.LEAST, Role.MOST, Role.STORAGE, Role.MINIMUM, Role.MAXIMUM, Role.TARGET)


_THE_SAME_EVERYWHERE = (Role.SCORE, Role.SD, Role.TARGET, Role.WEIGHT)
_STARTS = ("from", "origin")


class HeaderSense:
    """How many of a row's cells read as headers."""

    def __init__(self, meanings: Meanings, named: Sequence[str]) -> None:
        self._meanings, self._named = meanings, {"name", *map(key, named)}
        self._named |= {meanings.kind} & {*PLACES}  # a list of markets has no other header

    def __call__(self, row: Sequence[Cell]) -> int:
        texts = [cell for cell in row if isinstance(cell, str) and cell[:1] and not cell[0].isdigit()]
        # A lone first cell may be a title or a name.
        if len(texts) < 2 and row[:1] != [""] and key("".join(texts)) not in ("name", self._meanings.kind):
            return 0
        return sum(
            not self._named.isdisjoint((key(text), key(heading(text).bare)))
            or bool(self._meanings.of(text)[0])
            or means_price(text)
            or (self._meanings.kind == "lane" and (self._meanings.is_place(text) or key(text) in _STARTS))
            for text in texts
        )


class Layout:
    def __init__(self, reader: Reader, meanings: Meanings, vocabulary: Vocabulary) -> None:
        self.reader, self.header, self.meanings, self._vocabulary = (
            reader,
            reader.header,
            meanings,
            vocabulary,
        )
        self.formulas: dict[Meaning, dict[int | None, Formula]] = {}
        """For each meaning, its plain formula under None and its formula for each period."""
        self.ignored = {column for name in reader.rules.ignoring for column in self.header.matches(name.text)}
        self.name_is_guessed = False
        errors = reader.findings.errors
        for assignment in reader.rules.assignments:
            with reader.findings:
                self._assign(assignment)
        if reader.findings.errors > errors:
            raise Mistake
        assigned = {(meaning, period) for meaning, found in self.formulas.items() for period in found}
        if NAME not in self.formulas:
            self._find_names()
        for column in self._free():
            with reader.findings:
                self._place(column, assigned)
        if meanings.kind == "lane" and PLACE not in self.formulas:
            self._read_as_grid()
        self._warn_of_lost_rules()

    def _read_as_grid(self) -> None:
        """With no `to`, each further column is the cost to the place that heads it."""
        for column in self.unread:
            if text := self.header.texts[column]:
                meaning = Meaning(
                    Role.FIELD, "cost", place=heading(text).bare if heading(text).unit else text
                )
                self._add(meaning, None, self.reader.column(column), self.header.span(column))

    def _warn_of_lost_rules(self) -> None:
        """A column that the block uses loses its own meaning. A rule must not go that way unnoticed."""

        for column in sorted({*self.columns()} - {*self.columns(NAME), *self.columns(ID), *self.ignored}):
            text = self.header.texts[column]
            for meaning in self.meanings.of(text)[0]:
                is_rule = meaning.role in _RULES and meaning.key not in ("price", "note")
                is_kept = meaning in self.formulas or any(
                    column in self.columns(other) for other in self.formulas if other.key == meaning.key
                )
                if is_rule and not is_kept:
                    message = f"`{text}` is used in the table's block, so it is no longer read as `{meaning}`"
                    hint = f'To keep both, add `{meaning} = "{text}"` to the block. '
                    hint += f'If not, add `ignoring "{text}"`.'
                    self.reader.findings.warn(Code.UNREAD_RULE, self.header.span(column), message, hint)

    def columns(self, meaning: Meaning | None = None) -> list[int]:
        """Those that are read: all, or for one meaning."""
        chosen = self.formulas.values() if meaning is None else [self.formulas.get(meaning, {})]
        return [column for found in chosen for each in found.values() for column in each.columns.values()]

    def _free(self) -> list[int]:
        taken = {*self.columns(), *self.ignored}
        return [column for column in self.header.texts if column not in taken]

    @property
    def unread(self) -> list[int]:
        return [column for column in self._free() if column not in self.reader.filtered_by]

    def _assign(self, assignment: nodes.Assignment) -> None:
        text, value = " ".join(word.text for word in assignment.field), assignment.value
        span = assignment.field[0].span.to(assignment.field[-1].span)
        meanings, period = self.meanings.of(text, asked=True)
        if not meanings:
            known = [*self.meanings.by_header, *self.meanings.asked]
            close = nearest(text, known) or next((each for each in known if each.endswith(f" {text}")), None)
            hint = (
                f"Did you mean `{close}`?"
                if close
                else f"If it is a quality, declare it: `quality {span.text}`."
            )
            raise Mistake(
                Code.UNKNOWN_FIELD, span, f"a {self.meanings.kind} has no field or quality `{text}`", hint
            )
        meaning = _one_of(meanings, text, span)
        if not meaning.holds_words:
            formula = self.reader.formula(value)
        elif meaning == NAME and (parts := _joined(value)):
            formula = Formula(value, {part: self.header.require(part) for part in parts})
        elif not isinstance(value, nodes.Name | nodes.Column):
            raise Mistake(
                Code.WRONG_VALUE, value.span, f"`{text}` holds words, not numbers", "Name one column."
            )
        elif meaning in (NAME, ID) or self.header.find(value) is not None or self._is_misspelt(value):
            formula = Formula(value, {value: self.header.require(value)})
        else:
            formula = Formula(value, {})
        self._add(meaning, period, formula, span)

    def _is_misspelt(self, name: nodes.Name | nodes.Column) -> bool:
        return isinstance(name, nodes.Name) and nearest(name.text, self.header.texts.values()) is not None

    def _add(self, meaning: Meaning, period: int | None, formula: Formula, span: Span) -> None:
        if period is not None and meaning.holds_words:
            raise Mistake(
                Code.TABLE_SHAPE, span, f"`{meaning}` cannot change by period", "Give it one column."
            )
        first = self.formulas.setdefault(meaning, {}).setdefault(period, formula)
        if first is formula:
            return
        if not span.in_table:
            raise Mistake(
                Code.REPEATED_FIELD, span, f"`{meaning}` is stated twice", "Keep one.", first.expr.span
            )
        column = formula.sole_column or 0
        which = f'"{span.text}"' if self.header.grid.transposed else f"column {self.header.label(column)}"
        hint = f"Say which to read after the table's line: `{{ {meaning} = {which} }}`."
        raise Mistake(Code.REPEATED_FIELD, span, f"`{meaning}` has two columns", hint, first.expr.span)

    def _find_names(self) -> None:
        header, kind, free = self.header, self.meanings.kind, self._free()
        first = min(free, default=0)
        if kind == "lane":
            self.formulas[NAME] = {None: self.reader.column([*header.headed(_STARTS), first][0])}
            return
        # A first column headed "Lot" holds lot codes, not lot sizes.
        holds_values = not free or any(each.key != "lot" for each in self.meanings.of(header.texts[first])[0])
        is_library = "product" in self.meanings.by_header
        words = (
            ["source", "name"]
            if is_library
            else ["name", kind, *(["place"] if kind in PLACES else [])]
            if holds_values or ID in self.formulas
            else ["name"]
        )
        headed = [column for word in words for column in header.headed([word]) if column in free]
        if not headed and ID in self.formulas:
            self.name_is_guessed = True
            unknown = [each for each in self.unread if not self.meanings.of(header.texts[each])[0]]
            headed = [*filter(header.holds_words, unknown), *self.columns(ID)]
        elif not headed and holds_values:
            message = (
                f"the first column should hold the names, but it is headed `{header.texts.get(first, '')}`"
            )
            hint = f'Say which column does, as in `{{ name = "Material" }}`. {header.listed()}'
            raise Mistake(Code.TABLE_SHAPE, header.span(first), message, hint)
        self.formulas[NAME] = {None: self.reader.column((headed or [first])[0])}

    def _place(self, column: int, assigned: set[tuple[Meaning, int | None]]) -> None:
        text, span = self.header.texts[column], self.header.span(column)
        meanings, period = self.meanings.of(text)
        if not meanings:
            return
        meaning = _one_of(meanings, text, span)
        if meaning.place and meaning.role in _THE_SAME_EVERYWHERE:
            hint = "It is the same wherever it goes. If it is not, list two."
            raise Mistake(Code.WRONG_PLACE, span, f"`{meaning._replace(place=None)}` takes no `at`", hint)
        if (meaning, period) in assigned or (meaning.key == "note" and meaning in self.formulas):
            self.ignored.add(column)
            return
        if meaning.role is Role.FIELD and meaning.key in self._vocabulary.qualities:
            message = f"`{text}` is both a field and a quality, and was read as the field"
            hint = f"For the quality, head a column `score {meaning.key}`."
            self.reader.findings.warn(Code.AMBIGUOUS_NAME, span, message, hint)
        self._add(meaning, period, self.reader.column(column), span)
        is_range_end = meaning.role not in (Role.FIELD, Role.SCORE, Role.STORAGE)
        doubt = heading(text).doubt if meaning.field and period is None else ""
        if doubt or (heading(text).end and not is_range_end):
            message = f"`{text}` was read as a plain `{meaning}`, and its bracket may say something else"
            hint = (
                f'If that is right, add `{{ {meaning} = "{text}" }}` after the table\'s line. If not, '
                "name its field."
            )
            self.reader.findings.warn(Code.UNREAD_RULE, span, message, hint)

    def likely_prices(self) -> list[int]:
        return (
            []
            if PRICE in self.formulas
            else [each for each in self.unread if means_price(self.header.texts[each])]
        )


def _one_of(meanings: set[Meaning], text: str, span: Span) -> Meaning:
    if len(meanings) > 1:
        message = f"`{text}` could be {ticked(sorted(each.key for each in meanings), 'or')}"
        raise Mistake(Code.AMBIGUOUS_NAME, span, message, "Spell it exactly as the model does.")
    return next(iter(meanings))


def _joined(value: nodes.Expr) -> list[nodes.Name | nodes.Column]:
    """The columns of `Crop + Form`."""
    if not isinstance(value, nodes.Chain) or any(sign != "+" for sign, _ in value.rest):
        return []
    parts = [value.first, *(each for _, each in value.rest)]
    columns = [each for each in parts if isinstance(each, nodes.Name | nodes.Column)]
    return columns if len(columns) == len(parts) else []
