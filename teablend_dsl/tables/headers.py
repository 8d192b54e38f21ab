"""Finds a table's header row, and what each column means."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Code, Findings, Mistake, Span
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.tables.cells import MERGED, Cell, Grid, as_text

# Counts the known headers in a row.
Sense: TypeAlias = Callable[[Sequence[Cell]], int]
SEARCHED_ROWS = 100
WORD_FIELDS = ("group", "only", "enters", "route", "product")
_FIELDS = {
    "sources": ("price", "supply", "group", "only", "enters", "yield", "min_order", "lot", "order_cost"),
    "products": ("demand", "price", "route", "only", "min_use"),
    "scores": ("product",),
}
_ENDS = {"min": "min", "minimum": "min", "max": "max", "maximum": "max"}


class Vocabulary(NamedTuple):
    qualities: Sequence[str]
    periods: Sequence[str]
    currency: str


class Meaning(NamedTuple):
    """`role` is field, storage, score, range_min or range_max; or a quality's min, max, target or weight."""

    role: str
    key: str
    product: str | None = None


class Layout(NamedTuple):
    header: int
    names: int
    columns: dict[Meaning, dict[int | None, int]]
    """For each meaning, its plain column under None and its column for each period."""


def _key(text: str) -> str:
    return re.sub(r"[\s_\-‐–]+", "", text.casefold())


def _without_unit(text: str) -> str:
    return re.sub(r"[(\[（][^()\[\]]*[)\]）]|[%*: ]+$", " ", text[:300]).strip()


class Headers:
    def __init__(self, kind: str, vocabulary: Vocabulary) -> None:
        self._kind, self._vocabulary = kind, vocabulary
        self._periods = {_key(name): index for index, name in enumerate(vocabulary.periods)}
        spelt: dict[str, Meaning] = {}
        for quality in vocabulary.qualities:
            if kind == "products":
                for word, role in (_ENDS | {"target": "target", "weight": "weight"}).items():
                    spelt[f"{quality} {word}"] = spelt[f"{word} {quality}"] = Meaning(role, quality)
            else:
                spelt[quality] = spelt[f"score {quality}"] = Meaning("score", quality)
        fields = {field: Meaning("field", field) for field in _FIELDS[kind]}
        for field in {"supply", "demand"} & fields.keys():
            for word, end in _ENDS.items():
                fields[f"{field} {word}"] = fields[f"{word} {field}"] = Meaning(f"range_{end}", field)
        if kind == "sources":
            fields["enters after"], fields["groups"] = fields["enters"], fields["group"]
            fields |= {
                f"storage {key}": Meaning("storage", key)
                for key in ("capacity", "cost", "opening", "closing", "loss")
            }
        self._spelt = spelt | fields
        self._loose: dict[str, set[Meaning]] = {}
        for text, meaning in spelt.items():
            self._loose.setdefault(_key(text), set()).add(meaning)
        self._loose |= {_key(text): {meaning} for text, meaning in fields.items()}

    def _meanings(self, text: str) -> tuple[set[Meaning], int | None]:
        if text in self._spelt:
            return {self._spelt[text]}, None
        bare = _without_unit(text)
        if self._kind == "sources" and (
            narrowed := re.fullmatch(r"(price|supply)[ _]for[ _](.+)", bare, re.IGNORECASE)
        ):
            return {Meaning("field", narrowed[1].lower(), narrowed[2])}, None
        # "Price (jan)" names a period, not a unit.
        for key in (_key(text[:300]), _key(re.sub(r"[()\[\]]", "", text[:300])), _key(bare)):
            if key in self._loose:
                return self._loose[key], None
            for cut in range(1, len(key)) if self._periods else ():
                for field, period in ((key[:cut], key[cut:]), (key[cut:], key[:cut])):
                    if field in self._loose and period in self._periods:
                        return self._loose[field], self._periods[period]
        return set(), None

    def sense(self, row: Sequence[Cell]) -> int:
        """How many of a row's cells read as headers. A lone first cell may be a title or a name."""
        texts = [cell for cell in row if isinstance(cell, str) and cell]
        known = sum(_key(text) == "name" or bool(self._meanings(text)[0]) for text in texts)
        return (
            known
            if len(texts) > 1 or row[:1] == [""] or _key("".join(texts)) in ("name", self._kind[:-1])
            else 0
        )

    def layout(self, grid: Grid, ignoring: Sequence[str], findings: Findings) -> Layout:
        senses = [self.sense(row) for row in grid.rows[:SEARCHED_ROWS]]
        if not any(senses):
            examples = [
                *_FIELDS[self._kind][:2],
                *(self._vocabulary.qualities[:1] if self._kind != "products" else ()),
            ]
            message = "this table has no header row" if any(map(any, grid.rows)) else "this table is empty"
            hint = f"Above the data, put a row with `name` and headers such as {ticked(examples)}."
            raise Mistake(Code.TABLE_SHAPE, Span(grid.origin), message, hint)
        header = senses.index(max(senses))
        body = grid.rows[header:]
        texts = {
            column: as_text(grid.at(header, column))
            for column in range(len(grid.rows[header]) if grid.delimiter else max(map(len, body)))
            if any(column < len(row) and row[column] not in ("", MERGED) for row in body)
        }
        ignored = {_key(text) for name in ignoring for text in (name, _without_unit(name))}
        texts = {
            column: text
            for column, text in texts.items()
            if ignored.isdisjoint((_key(text), _key(_without_unit(text))))
        }
        names = self._names_column(texts, grid, header)
        layout = Layout(header, names, {})
        for column, text in texts.items():
            if column != names:
                with findings:
                    self._place(text, layout, grid.span(header, column), findings)
        return layout

    def _names_column(self, texts: dict[int, str], grid: Grid, header: int) -> int:
        headed = {_key(_without_unit(text)): column for column, text in reversed(texts.items())}
        own = "product" if self._kind == "products" else "source"
        first = min(texts, default=0)
        # A first column headed "Lot" holds lot codes, not lot sizes.
        holds_values = any(meaning.key != "lot" for meaning in self._meanings(texts.get(first, ""))[0])
        for word in ("source",) * (self._kind == "scores") + ("name",) + (own,) * holds_values:
            if word in headed:
                return headed[word]
        if holds_values:
            message = f"the first column should hold the names, but it is headed `{texts[first]}`"
            raise Mistake(
                Code.TABLE_SHAPE, grid.span(header, first), message, "Head the column of names `name`."
            )
        return first

    def _place(self, text: str, layout: Layout, span: Span, findings: Findings) -> None:
        meanings, period = self._meanings(text)
        if not meanings:
            skip = (
                f"To leave it out quietly, add `ignoring {quoted(_without_unit(text) or text)}`."
                if text
                else "Give it one."
            )
            nearest = findings.suggest(_without_unit(text), self._spelt, "")
            message = f"the column `{text}` is not known" if text else "this column has no header"
            findings.warn(
                Code.UNKNOWN_COLUMN, span, f"{message}, so it was not read", f"{nearest} {skip}".strip()
            )
            return
        if len(meanings) > 1:
            message = f"`{text}` could be {ticked(sorted(each.key for each in meanings), 'or')}"
            raise Mistake(Code.AMBIGUOUS_NAME, span, message, "Spell it exactly as the model does.")
        [meaning] = meanings
        if meaning.role == "field" and meaning.key in self._vocabulary.qualities:
            message = f"`{text}` is both a field and a quality, and was read as the field"
            findings.warn(
                Code.AMBIGUOUS_NAME, span, message, f"For the quality, head a column `score {meaning.key}`."
            )
        if period is not None and meaning.role == "field" and meaning.key in WORD_FIELDS:
            raise Mistake(
                Code.TABLE_SHAPE, span, f"`{meaning.key}` cannot change by period", "Give it one column."
            )
        first = layout.columns.setdefault(meaning, {}).setdefault(period, span.column - 1)
        if first != span.column - 1:
            hint = "Keep one of the two, or rename the other and list it after `ignoring`."
            raise Mistake(
                Code.REPEATED_FIELD, span, f"`{text}` has two columns", hint, span._replace(column=first + 1)
            )
