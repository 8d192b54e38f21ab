"""The rows of `expected`, `highest` and `lowest`.

The mean over the highest part of the chance is the conditional value at risk. It is the least, over all
thresholds, of the threshold plus the expected excess over it, divided by that part (Rockafellar and Uryasev,
2000). The checker sees to it that the value is pressed against its rows.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.keys import Role
from teablend_dsl.formulation.algebra.linear import add, term
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.compiled import Branch
from teablend_dsl.plant.forms import MeasureKind


def add_risks(builder: Builder, branches: Sequence[Branch]) -> None:
    for key, first in branches[0].compiled.measures.risks.items():
        value, note = builder.signed(key, first.size), f"{first.measure.kind}(...), over the scenarios"
        label = (key.role, *key.detail, *branches[0].compiled.flows.when(key.period))
        owns = []
        for each in branches:
            risk = each.compiled.measures.risks[key]
            owns.append(risk.own.shifted(each.first_column))
            left = risk.value.shifted(each.first_column).minus(value)
            builder.row((*label, "in", str(each.name)), left, "==", note=note)
        if first.measure.kind is MeasureKind.EXPECTED:
            mean = add(own.times(each.chance) for each, own in zip(branches, owns, strict=True))
            builder.row(label, value.minus(mean), "==", note=note)
            continue
        way = 1.0 if first.measure.kind is MeasureKind.HIGHEST else -1.0
        value, owns = value.times(way), [each.times(way) for each in owns]
        tail = first.measure.arguments and first.measure.arguments.tail
        threshold = builder.signed(key._replace(role=Role.THRESHOLD), first.size) if tail else value
        parts = [threshold]
        for each, own in zip(branches, owns, strict=True):
            left = own.minus(threshold)
            if tail:
                excess = term(
                    builder.column(
                        key._replace(role=Role.EXCESS, scenario=each.name), Kind.NUMBER, first.size
                    )
                )
                left = left.minus(excess)
                parts.append(excess.times(each.chance / tail))
            builder.row((*label, "over", str(each.name)), left, "<=", note=note)
        if tail:
            builder.row(label, add(parts).minus(value), "<=", note=note)
