"""How much of each product is made, and what it sells for."""

import numpy as np

from teablend_dsl.formulation.draft import Draft
from teablend_dsl.formulation.linear import Linear, add


def add_demand(draft: Draft) -> None:
    for name, product in draft.plant.products.items():
        for period in draft.plant.periods:
            columns, made = draft.flows.columns[name, period], draft.flows.finished(name, period)
            parts = Linear(columns, np.ones(len(columns))).minus(made)
            note = f"product {name}: the amount made is the sum of its parts"
            draft.builder.row(("mix", name, *draft.when(period)), parts, "==", note=note)
        for period in draft.plant.periods if product.demand else ():
            assert product.demand
            made, note = draft.flows.finished(name, period), f"product {name}: demand"
            if exact := draft.keep_within("demand", name, product.demand, made, period, note):
                draft.demands[name] = exact


def revenue(draft: Draft) -> Linear:
    plant = draft.plant
    return add(
        draft.flows.finished(name, period).times(product.price.values[period] * plant.discount(period))
        for name, product in plant.products.items()
        if product.price
        for period in plant.periods
    )
