"""Measures, and linear forms over them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Span

Series: TypeAlias = tuple[float, ...]

AVERAGES = ("average", "share")
WHOLE_PLAN = ("cost", "revenue", "deviation", "worst_deviation")


class Measure(NamedTuple):
    """`subject` is a source, group, quality or process; None means all sources, or all products."""

    kind: str
    subject: str | None = None
    product: str | None = None

    @property
    def is_average(self) -> bool:
        return self.kind in AVERAGES


class Form(NamedTuple):
    """A weighted sum of measures, plus a constant."""

    terms: Mapping[Measure, Series]
    constant: Series
    spans: Mapping[Measure, Span] = MappingProxyType({})

    def times(self, factor: Series) -> Form:
        terms = {measure: _times(weights, factor) for measure, weights in self.terms.items()}
        return Form(terms, _times(self.constant, factor), self.spans)

    def negated(self) -> Form:
        return self.times((-1.0,) * len(self.constant))

    def minus(self, other: Form) -> Form:
        return total([self, other.negated()])


def total(forms: Iterable[Form]) -> Form:
    terms: dict[Measure, Series] = {}
    spans: dict[Measure, Span] = {}
    constant: Series = ()
    for form in forms:
        constant = _plus(constant, form.constant) if constant else form.constant
        spans.update(form.spans)
        for measure, weights in form.terms.items():
            terms[measure] = _plus(terms[measure], weights) if measure in terms else weights
    return Form(terms, constant, spans)


def _times(left: Series, right: Series) -> Series:
    return tuple(a * b for a, b in zip(left, right, strict=True))


def _plus(left: Series, right: Series) -> Series:
    return tuple(a + b for a, b in zip(left, right, strict=True))
