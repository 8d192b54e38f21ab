"""Joins the rows of several tables that are about one source or product, in time proportional to the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from teablend_dsl.diagnostics import Code, Diagnostic, Findings, warning
from teablend_dsl.diagnostics.phrases import nearest, ticked
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.kinds.listing import Entry, Listing


@dataclass(eq=False)
class Record:
    """One source or product, with its row in each table."""

    name: nodes.Name
    home: Listing | None
    """The table that declares it. None for a block of the model, which only a library adds to."""
    is_named: bool = True
    code: str | None = None
    rows: list[tuple[Listing, int]] = field(default_factory=list)


class _Index:
    def __init__(self) -> None:
        self.records: list[Record] = []
        self._codes: dict[str, list[Record]] = {}
        self._exact: dict[str, Record] = {}
        self._loose: dict[str, list[Record]] = {}

    def enter(self, record: Record) -> None:
        self.records.append(record)
        if record.code:
            self._codes.setdefault(record.code, []).append(record)
        if record.is_named:
            self.enter_name(record)

    def enter_name(self, record: Record) -> None:
        self._exact.setdefault(record.name.text, record)
        self._loose.setdefault(nodes.loose(record.name.text), []).append(record)

    def find(self, entry: Entry, is_named: bool) -> list[Record]:
        """Two rows that both have a code are joined by it alone. Several lots may share a library's code."""
        if entry.code in self._codes:
            return self._codes[entry.code or ""]
        alike = self._loose.get(nodes.loose(entry.name.text), []) if is_named else []
        found = [self._exact[entry.name.text]] if alike and entry.name.text in self._exact else alike
        return found if len(found) == 1 and not (entry.code and found[0].code) else []


def join(listings: Sequence[Listing], blocks: Sequence[nodes.Block]) -> list[Record]:
    """`listings` and `blocks` are all of one kind."""
    index = _Index()
    for listing in (each for each in listings if not each.is_library):
        is_named = not listing.layout.name_is_guessed
        taken: set[tuple[Record, str | None]] = set()  # a name has one row in a table, or one for each place
        for entry in listing.entries():
            found = [each for each in index.find(entry, is_named) if (each, entry.place) not in taken]
            if not found:
                index.enter(new := Record(entry.name, listing, is_named, entry.code, [(listing, entry.row)]))
            taken.update((each, entry.place) for each in found or [new])
            for record in found:
                _add_row(record, listing, entry, index)
    for block in blocks:
        if not index.find(Entry(0, block.name, None), is_named=True):
            index.enter(Record(block.name, None))
    libraries = [each for each in listings if each.is_library]
    for listing in libraries:
        for entry in listing.entries():
            for record in index.find(entry, is_named=True):
                _add_row(record, listing, entry, index)
    return index.records


def _add_row(record: Record, listing: Listing, entry: Entry, index: _Index) -> None:
    record.rows.append((listing, entry.row))
    if not record.is_named and entry.name.text:
        # A guess from a library is better than one from a price list, whose words may be sites or suppliers.
        record.name, record.is_named = entry.name, not listing.layout.name_is_guessed
        if record.is_named:
            index.enter_name(record)


def warn_unscored(name: nodes.Name, libraries: Sequence[Listing], findings: Findings) -> None:
    def tell(names: list[nodes.Name]) -> Diagnostic:
        who = ticked((each.text for each in names), most=6)
        message = f"{who} {'is' if len(names) == 1 else 'are'} in no `scores` table, and no score is stated"
        known = (entry.name.text for library in libraries for entry in library.entries())
        close = nearest(names[0].text, islice(known, 20_000))
        hint = (
            f"The library has `{close}`. Is that the same?" if close else "Check the spelling, or the `id`."
        )
        return warning(Code.UNMATCHED, names[0].span, message, hint)

    findings.gather("unscored", name, tell)
