"""`limit change <= …` in a stored product, whose amount is not known before solving."""

from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.plant import Plant


def for_each_make(limit: Limit, plant: Plant) -> Limit:
    """It becomes what is swapped over what is made. Any other limit stays as it is."""
    sole = limit.sole_measure
    product = plant.products.get(sole.product or "") if sole and sole.kind is MeasureKind.CHANGE else None
    if not (product and product.storage and product.current) or limit.sense != "<=" or limit.bound.tolerance:
        return limit
    ones, zeros = (1.0,) * len(plant.periods), (0.0,) * len(plant.periods)
    above, below = (
        Form({Measure(kind, product=product.name): ones}, zeros)
        for kind in (MeasureKind.SWAPPED, MeasureKind.MADE)
    )
    return limit._replace(numerator=above, denominator=below, notation=plant.notation(limit))
