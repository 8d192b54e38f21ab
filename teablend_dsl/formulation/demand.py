"""How much of each product is made, and what it sells for."""

import numpy as np

from teablend_dsl.formulation.linear import Linear, add
from teablend_dsl.formulation.partial import PartialProgram


def add_demand(partial: PartialProgram) -> None:
    for name, product in partial.plant.products.items():
        for period in partial.plant.periods:
            columns, made = partial.flows.columns[name, period], partial.flows.finished(name, period)
            parts = Linear(columns, np.ones(len(columns))).minus(made)
            note = f"product {name}: the amount made is the sum of its parts"
            partial.builder.row(("mix", name, *partial.when(period)), parts, "==", note=note)
        for period in partial.plant.periods if product.demand else ():
            assert product.demand
            made, note = partial.flows.finished(name, period), f"product {name}: demand"
            if exact := partial.keep_within("demand", name, product.demand, made, period, note):
                partial.demands[name] = exact


def revenue(partial: PartialProgram) -> Linear:
    plant = partial.plant
    return add(
        partial.flows.finished(name, period).times(product.price.values[period] * plant.discount(period))
        for name, product in plant.products.items()
        if product.price
        for period in plant.periods
    )
