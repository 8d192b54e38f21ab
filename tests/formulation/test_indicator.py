from itertools import product

import numpy as np
import pytest

from teablend_dsl.diagnostics import Origin, Span
from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.indicator import Indicator
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import term
from teablend_dsl.formulation.algebra.program import Kind


@pytest.mark.parametrize(("when", "sense"), list(product((False, True), ("<=", ">="))))
def test_the_row_binds_at_one_choice_and_is_idle_at_the_other(when, sense):
    builder = Builder(Span(Origin("")))
    amount, choice = builder.column(Key(Role.BUY), Kind.AMOUNT), builder.column(Key(Role.ORDER), Kind.BINARY)
    Indicator(choice, when, term(amount), sense, 4, ("row",), "").add_row(builder, 9 if sense == "<=" else 1)
    program, way = builder.program(), 1 if sense == "<=" else -1
    for value, chosen in product(range(1, 10), (False, True)):
        left = program.entries.values @ np.array([value, chosen])[program.entries.columns]
        assert (way * (left - program.rows[0].rhs) <= 0) == (chosen != when or way * (value - 4) <= 0)
