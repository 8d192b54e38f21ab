"""Sees at once where whole lots cannot add up. A search can take minutes to prove the same."""

import math
from fractions import Fraction

import numpy as np

from teablend_dsl.formulation.compiled import CompiledModel

_FEWEST = 6


def cannot_add_up(compiled: CompiledModel) -> bool:
    """True if the total to buy is known, all of it comes in lots, and their common divisor does not
    divide it.
    """
    plant = compiled.plant
    if plant.futures:
        return any(cannot_add_up(each.compiled) for each in compiled.branches)
    if plant.geography.places:
        return False
    lots = [each.lot for each in plant.materials.values() if each.lot and not (each.storage or each.surplus)]
    drawn = {name: compiled.flows.paths[name].drawn for name in plant.products}
    is_known = all(
        each.fixed and not each.within and len(drawn[name]) and np.ptp(drawn[name]) <= 1e-14 * drawn[name][0]
        for name, each in plant.products.items()
    )
    if len(lots) < max(_FEWEST, len(plant.materials)) or not is_known or compiled.flows.takes:
        return False
    for period in plant.periods:
        total = sum(each.nominal(period) * float(drawn[name][0]) for name, each in plant.products.items())
        sizes = [Fraction(repr(lot.values[period])) for lot in lots]
        divisor = math.gcd(*(each.numerator for each in sizes)) / math.lcm(
            *(each.denominator for each in sizes)
        )
        if abs(math.remainder(total, divisor)) > 1e-8 * total:
            return True
    return False
