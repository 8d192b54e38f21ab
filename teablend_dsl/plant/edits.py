"""A change to one stated number, as a planner would type it. It is how a repair is put to the test."""

from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.plant.stated import Range, Series, Stated


class Edit(NamedTuple):
    """Without a `span`, it changes nothing."""

    span: Span | None = None
    sense: str = ""
    values: Series = ()
    """One for each period."""
    subject: str | None = None
    """Of a limit, whose line may hold two comparisons."""
    is_within: bool = False
    """The values are a `within` for the demand at `span`."""
    scenario: str | None = None
    """If it is made in that one alone."""

    def within_scenario(self, name: str | None) -> "Edit":
        return self if self.scenario in (None, name) else Edit()

    def is_at(self, span: Span | None) -> bool:
        # The model is read again for each trial, so places are compared and not their origins.
        return bool(self.span and span) and _place(self.span) == _place(span)

    def number(self, span: Span, sense: str | None, stated: Stated, subject: str | None = None) -> Stated:
        is_meant = self.is_at(span) and sense in (None, "==", self.sense) and subject in (None, self.subject)
        return stated._replace(values=self.values) if is_meant else stated

    def range(self, ends: Range) -> Range:
        if self.is_within or not (self.is_at(ends.span) or self.is_at(ends.low_span)):
            return ends
        is_both = self.sense == "==" or (ends.exact and any(ends.low))
        low = self.values if is_both or self.sense == ">=" else ends.low
        high = self.values if is_both or self.sense == "<=" else ends.high
        if any(least > most for least, most in zip(low, high, strict=True)):
            raise Mistake(Code.OUT_OF_RANGE, ends.span, "this range runs backwards", "Change both ends.")
        return ends._replace(low=low, high=high)


def _place(span: Span | None) -> object:
    return span and (span.origin.path, span.origin.sheet, span.line, span.column)
