"""Each row of a table as the fields that would state the same."""

import re
from collections.abc import Iterable, Iterator, Sequence

from teablend_dsl.diagnostics import Code, Span
from teablend_dsl.language.schema import FIELDS
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import Broken, as_text, error_cell
from teablend_dsl.tables.columns.header_units import HeaderUnits, in_unit
from teablend_dsl.tables.columns.layout import Layout
from teablend_dsl.tables.columns.meanings import ID, NAME, PLACE, RANGES, Meaning, Role
from teablend_dsl.tables.grid import spelling
from teablend_dsl.tables.grid.headings import heading
from teablend_dsl.tables.grid.reader import Formula
from teablend_dsl.tables.kinds.repeats import Values, combined

_LISTED = re.compile(r'\s*(?:["“]([^"”]*)["”]|(.+?))\s*(?:[,;|→]|[-–=]?>|$)')
_LIMITS = (Role.MINIMUM, Role.MAXIMUM)


class RowReader:
    def __init__(self, layout: Layout, units: HeaderUnits, periods: Sequence[str]) -> None:
        self._layout, self._reader, self._grid = layout, layout.reader, layout.header.grid
        self._units, self._periods = units, periods
        self._meanings = [meaning for meaning in layout.formulas if meaning not in (NAME, ID)]
        self._is_long = Meaning(Role.VALUE) in layout.formulas

    def items(self, rows: Sequence[int]) -> tuple[list[nodes.Item], dict[str, Span]]:
        """The fields of one thing, from the rows that are about it, and the place of each empty cell."""
        (values, blanks), *others = map(self._values, rows)
        if others:
            values = combined([values, *(each for each, _ in others)], self._reader)
            blanks = {key: span for key, span in blanks.items() if all(key in each for _, each in others)}
        [place] = values.pop(PLACE, (None,))
        at = nodes.At(place, place.span) if isinstance(place, nodes.Name) else None
        return [each for meanings in self._by_place(values) for each in self._placed(meanings, at)], blanks

    def _by_place(self, values: Values) -> Iterable[Values]:
        found: dict[str | None, Values] = {}
        for meaning, each in values.items():
            found.setdefault(meaning.place, {})[meaning] = each
        return found.values()

    def _placed(self, values: Values, of_row: nodes.At | None) -> Iterator[nodes.Item]:
        """A header's place wins over the row's. What is the same everywhere takes none from its row."""
        first, rules = next(iter(values)), FIELDS[self._layout.meanings.kind]
        own = first.place and nodes.Name(first.place, self._header_of(first))
        at = nodes.At(own, own.span) if own else of_row
        for item in self._items(values):
            is_of_place = own or rules[item.key.text].takes_at
            if at and is_of_place and isinstance(item, nodes.Field | nodes.Storage | nodes.Limit):
                item = item._replace(at=at)
            yield item

    def _values(self, row: int) -> tuple[Values, dict[str, Span]]:
        values: Values = {}
        blanks: dict[str, Span] = {}
        for meaning in self._meanings:
            formulas = self._layout.formulas[meaning]
            if meaning.holds_words:
                found = self._words(meaning, row, formulas[None])
            else:
                found = self._number(meaning, row, formulas)
            if found:
                values[meaning] = found
            elif columns := self._layout.columns(meaning):
                blanks[meaning.key] = self._grid.span(row, columns[0])
        if self._is_long:
            self._as_score(values, row)
        return values, blanks

    def _as_score(self, values: Values, row: int) -> None:
        [name], value = values.pop(Meaning(Role.QUALITY), (None,)), values.pop(Meaning(Role.VALUE), None)
        if isinstance(name, nodes.Name) and value:
            for meaning in self._layout.meanings.of(name.text)[0]:
                unit = heading(self._units.unit_text(row) or name.text).unit
                if meaning.role is Role.SCORE:
                    values[meaning] = (
                        in_unit(value[0], unit.name) if unit and not unit.is_amount else value[0],
                    )

    def _words(self, meaning: Meaning, row: int, formula: Formula) -> tuple[nodes.Expr, ...]:
        if (column := formula.sole_column) is None:
            return (formula.expr,)
        cell, span = self._reader.cell(row, column), self._grid.span(row, column)
        text = as_text(cell)
        if meaning.key == "note":
            return (nodes.Name(text, span),) if text and not isinstance(cell, Broken) else ()
        if isinstance(cell, Broken) or spelling.ERROR_TEXT.fullmatch(text):
            problem = spelling.broken(cell if isinstance(cell, Broken) else error_cell(text), span)
            self._reader.findings.add(problem.diagnostics[0])
            return (nodes.Invalid(span),)
        is_single = meaning.role is not Role.FIELD or meaning.key == "enters"
        words = [text] if is_single else [match[1] or match[2] for match in _LISTED.finditer(text)]
        return tuple(nodes.Name(word, span) for word in words if word)

    def _value(self, meaning: Meaning, row: int, formula: Formula) -> nodes.Expr | None:
        ranged, is_score = (
            meaning.role is Role.WITHIN or (meaning.role is Role.FIELD and meaning.key in RANGES),
            meaning.role in (Role.SCORE, Role.VALUE),
        )
        value = self._reader.result(formula, row, ranged, is_score)
        if isinstance(value, nodes.Unreadable) and not is_score:
            spelling.report(value, self._reader.findings)
            return nodes.Invalid(value.span)
        unit = self._units.of(meaning, formula.sole_column)
        return in_unit(value, unit) if value and unit else value

    def _number(
        self, meaning: Meaning, row: int, formulas: dict[int | None, Formula]
    ) -> tuple[nodes.Expr, ...]:
        cells = {period: self._value(meaning, row, formula) for period, formula in formulas.items()}
        plain = cells.pop(None, None)
        if not (first := next(filter(None, cells.values()), None)):
            return (plain,) if plain else ()
        items: list[nodes.Expr] = []
        for period, name in enumerate(self._periods):
            item = cells.get(period) or plain
            if not item and meaning.role is Role.FIELD and meaning.key in RANGES and period in cells:
                item = nodes.Between(None, None, first.span)
            if not item:
                columns = [*formulas[period].columns.values()] if period in formulas else []
                span = self._grid.span(row, columns[0]) if columns else self._header_of(meaning)
                hint = "Give it a value in every period, or add a plain column for the periods without one."
                self._reader.findings.error(
                    Code.LIST_LENGTH, span, f"`{meaning.key}` has no value for `{name}`", hint
                )
            items.append(item or nodes.Invalid(first.span))
        flawed = (item for item in items if isinstance(item, nodes.Invalid | nodes.Unreadable))
        return (next(flawed, nodes.Listed(tuple(items), first.span)),)

    def _header_of(self, meaning: Meaning) -> Span:
        return next(iter(self._layout.formulas[meaning].values())).expr.span

    def _items(self, values: Values) -> Iterator[nodes.Item]:
        scores, ageing, storage = list[nodes.Score](), list[nodes.Score](), list[nodes.Item]()
        [product] = values.pop(Meaning(Role.PRODUCT), (None,))
        for meaning, found in values.items():
            key = nodes.Name(meaning.key, found[0].span)
            if meaning.role is Role.SCORE:
                scores.append(nodes.Score(key, found[0], _suffixes(values, meaning, Role.SD)))
            elif meaning.role is Role.AGEING:
                ageing.append(nodes.Score(key, found[0]))
            elif meaning.role is Role.STORAGE:
                storage.append(nodes.Field(key, found, None, key.span))
            elif meaning.role in (Role.SD, Role.TOLERANCE, Role.WITHIN, Role.CONFIDENCE):
                self._check_has_owner(values, meaning)
            elif item := self._item(values, meaning, key):
                yield item
        if scores and not isinstance(product, nodes.Invalid):
            scope = nodes.Scope(product) if isinstance(product, nodes.Name) else None
            yield nodes.Scores(scores[0].quality._replace(text="scores"), scope, tuple(scores))
        if ageing:
            storage.append(nodes.Scores(ageing[0].quality._replace(text="ageing"), None, tuple(ageing)))
        if storage:
            yield nodes.Storage(storage[0].key._replace(text="storage"), tuple(storage))

    def _item(self, values: Values, meaning: Meaning, key: nodes.Name) -> nodes.Item | None:
        """The field, target or limit that a cell stands for, with what the cells beside it add."""
        role, found, span = meaning.role, values[meaning], key.span
        if role in (Role.FROM, Role.BEYOND):
            threshold = nodes.Number(float(meaning.threshold), False, self._header_of(meaning))
            step = nodes.Suffix(nodes.Name(role.name.lower(), span), threshold)
            return nodes.Field(key, found, None, span, (step,))
        if role is Role.TARGET:
            weight = _beside(values, meaning, Role.WEIGHT)
            return nodes.Target(key._replace(text="target"), key, found[0], weight, span)
        if role in _LIMITS:
            senses, sure = (
                (">=" if role is Role.MINIMUM else "<=",),
                _beside(values, meaning, Role.CONFIDENCE),
            )
            more = (nodes.Suffix(nodes.Name("with", sure.span), sure),) if sure else ()
            return nodes.Limit(key._replace(text="limit"), None, False, (key, found[0]), senses, span, more)
        if role is Role.MOST or (role is Role.LEAST and not _beside(values, meaning, Role.MOST)):
            least, most = _beside(values, meaning, Role.LEAST), _beside(values, meaning, Role.MOST)
            found = (nodes.Between(least, most, span),)
        elif role is not Role.FIELD:
            return None
        scope = nodes.Scope(nodes.Name(meaning.scope, self._header_of(meaning))) if meaning.scope else None
        suffixes = _suffixes(values, meaning, Role.TOLERANCE, Role.WITHIN)
        return nodes.Field(key, found, scope, span, suffixes, meaning.overall)

    def _check_has_owner(self, values: Values, meaning: Meaning) -> None:
        """An `sd`, a tolerance or a confidence means nothing on its own."""
        value = values[meaning][0]
        if meaning.role is Role.CONFIDENCE:
            is_alone = all(meaning._replace(role=end) not in self._layout.formulas for end in _LIMITS)
            owner = "minimum or maximum"
        else:
            owners = (Role.SCORE,) if meaning.role is Role.SD else (Role.FIELD, Role.LEAST, Role.MOST)
            is_alone = not any(_beside(values, meaning, each) for each in owners) and value[:1] != (0,)
            owner = f"`{meaning.key}`"
        if is_alone:
            message = f"`{meaning}` has no {owner} beside it"
            self._reader.findings.error(Code.TABLE_SHAPE, value.span, message, "Give both in one table.")


def _beside(values: Values, meaning: Meaning, role: Role) -> nodes.Expr | None:
    return values.get(meaning._replace(role=role), (None,))[0]


def _suffixes(values: Values, meaning: Meaning, *roles: Role) -> tuple[nodes.Suffix, ...]:
    found = ((role.name.lower(), _beside(values, meaning, role)) for role in roles)
    return tuple(nodes.Suffix(nodes.Name(word, value.span), value) for word, value in found if value)
