"""Diagnostics, and the exceptions that carry them."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from types import TracebackType
from typing import Any, Literal, TypeVar

from teablend_dsl.diagnostics.codes import Code
from teablend_dsl.diagnostics.phrases import listing, suggest
from teablend_dsl.diagnostics.span import Origin, Span
from teablend_dsl.frozen import frozen

# "Did you mean" compares a word with every known name, so a run stops offering it at some point.
_SUGGESTIONS = 30
Case = TypeVar("Case")


@frozen
class Diagnostic:
    """One error, warning or note: its code, its cause (`message`) and its remedy (`hint`)."""

    code: Code
    message: str
    hint: str
    span: Span | None = None
    other: Span | None = None
    severity: Literal["error", "warning", "note"] = "error"

    def to_dict(self) -> dict[str, Any]:
        where = self.span.to_dict() if self.span else {"file": None, "line": None, "column": None}
        found = {"severity": self.severity, "code": str(self.code), "message": self.message}
        return found | where | {"hint": self.hint} | ({"related": self.other.to_dict()} if self.other else {})

    def __str__(self) -> str:
        where = f"{self.span.place}: " if self.span else ""
        return f"{where}{self.severity} {self.code}: {self.message}. {self.hint}"


def warning(code: Code, span: Span | None, message: str, hint: str, other: Span | None = None) -> Diagnostic:
    return Diagnostic(code, message, hint, span, other, "warning")


class ModelError(Exception):
    """The model or its data has errors. `diagnostics` holds all of them, and the warnings."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def refuse_warnings(diagnostics: Iterable[Diagnostic]) -> None:
    """For a strict run. If there is a warning, raises them all as errors."""
    found = [
        replace(each, severity="error") if each.severity == "warning" else each
        for each in diagnostics
        if each.severity != "note"
    ]
    if found:
        raise ModelError(found)


class Mistake(ModelError):
    """A single error. With no arguments: one that is already reported, whose consequences stay silent."""

    def __init__(
        self,
        code: Code | None = None,
        span: Span | None = None,
        message: str = "",
        hint: str = "",
        other: Span | None = None,
    ) -> None:
        super().__init__([Diagnostic(code, message, hint, span, other)] if code else [])


class SettingError(ValueError):
    """An argument is wrong, such as a gamma of 2 or an unknown `let`. The model may be fine."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)
        self.diagnostics = (Diagnostic(Code.WRONG_SETTING, message, hint),)

    def __str__(self) -> str:
        return f"{self.args[0]}. {self.args[1]}"


class Findings:
    """The diagnostics of a run. `with findings:` records a mistake, and goes on after the block."""

    def __init__(self) -> None:
        self._found: dict[Diagnostic, None] = {}
        self._gathered: dict[Hashable, tuple[list[Any], Callable[[list[Any]], Diagnostic]]] = {}
        self._suggested = 0
        self.errors = 0
        # Tests for diagnostics that only follow from an error already reported.
        self.muted: list[Callable[[Diagnostic], bool]] = []

    def add(self, diagnostic: Diagnostic) -> None:
        if not any(follows(diagnostic) for follows in self.muted):
            self._found[diagnostic] = None
        self.errors += diagnostic.severity == "error"

    def error(self, code: Code, span: Span, message: str, hint: str, other: Span | None = None) -> None:
        self.add(Diagnostic(code, message, hint, span, other))

    def warn(self, code: Code, span: Span, message: str, hint: str, other: Span | None = None) -> None:
        self.add(warning(code, span, message, hint, other))

    def note(self, code: Code, span: Span, message: str, hint: str) -> None:
        self.add(Diagnostic(code, message, hint, span, severity="note"))

    def gather(self, cause: Hashable, case: Case, tell: Callable[[list[Case]], Diagnostic]) -> None:
        """Collects the cases of one cause. In the end, `tell` makes one message of them all."""
        if cause not in self._gathered:
            self._gathered[cause] = [], tell
            self.errors += tell([case]).severity == "error"
        self._gathered[cause][0].append(case)

    def suggest(self, word: str, known: Iterable[str], otherwise: str) -> str:
        self._suggested += 1
        return suggest(word, known, otherwise) if self._suggested <= _SUGGESTIONS else otherwise

    def in_order(self) -> tuple[Diagnostic, ...]:
        """Tables come first, since what is wrong in them causes much of what seems wrong in the model."""
        told = (tell(cases) for cases, tell in self._gathered.values())
        found = [*self._found, *(each for each in told if not any(follows(each) for follows in self.muted))]
        alike: dict[Hashable, list[Diagnostic]] = {}
        for each in sorted(found, key=_position):
            alike.setdefault(_cause(each), []).append(each)
        return tuple(map(_merged, alike.values()))

    @contextmanager
    def unheard(self) -> Iterator[None]:
        """Nothing that the block reports or raises is kept."""
        before, self._found = (self._found, self.errors), {}
        try:
            with self:
                yield
        finally:
            self._found, self.errors = before

    @contextmanager
    def apart(self, news: list[Diagnostic]) -> Iterator[None]:
        """What the block reports or raises goes to `news` instead, unless it is known already."""
        known, before = set(self.in_order()), (self._found, self._gathered, self.errors)
        self._found, self._gathered, self.errors = {}, {}, 0
        try:
            with self:
                yield
        finally:
            news += [each for each in self.in_order() if each not in known]
            self._found, self._gathered, self.errors = before

    def raise_errors(self) -> None:
        if self.errors:
            raise ModelError(self.in_order())

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        if isinstance(error, ModelError):
            for diagnostic in error.diagnostics:
                self.add(diagnostic)
            return True
        return False


def _position(found: Diagnostic) -> tuple[bool, str, str, int, int]:
    span = found.span or Span(Origin(""))
    return bool(span.origin.text), span.origin.path, span.origin.sheet or "", span.line, span.column


def _cause(found: Diagnostic) -> Hashable:
    """In a table, messages that differ only in their names and numbers have one cause."""
    if not (found.span and found.span.in_table):
        return found
    pattern = re.sub(r"`[^`]*`|-?\d[\d.,e+]*", "", found.message)
    return found.span.origin.path, found.span.origin.sheet, found.code, found.severity, pattern


def _merged(alike: list[Diagnostic]) -> Diagnostic:
    first, *others = alike
    spans = list(dict.fromkeys(each.span for each in others if each.span and each.span != first.span))
    return replace(first, message=f"{first.message}; so too in {cells(spans)}") if spans else first


def cells(spans: Sequence[Span]) -> str:
    """The first few, and how many more there are."""
    return listing([span.cell or span.place for span in spans], most=5)
