"""Whether a form could be negative in some plan."""

from teablend_dsl.plant.forms import Form, Measure
from teablend_dsl.plant.plant import Plant, Product, Source

_OF_FLOWS = ("average", "share", "total", "made")


def could_be_negative(form: Form, plant: Plant) -> bool:
    """Errs on the side of yes, but sees that `1 - moisture` and `made() - total(water)` are safe."""
    of_flows = [measure for measure in form.terms if measure.kind in _OF_FLOWS]
    if any(min(form.terms[m]) < 0 or _is_signed(m, plant) for m in form.terms if m not in of_flows):
        return True
    averages = [measure for measure in of_flows if measure.is_average]
    amounts = [measure for measure in of_flows if not measure.is_average]
    if not averages and min(form.constant) < 0:
        return True
    for product in plant.products.values():
        for measures in (averages, amounts):
            here = [measure for measure in measures if measure.product in (None, product.name)]
            for source in map(plant.sources.__getitem__, product.sources if here else ()):
                for period in plant.periods:
                    value = form.constant[period] if measures is averages else 0.0
                    value += sum(
                        form.terms[m][period] * per_unit(m, source, product, period, plant) for m in here
                    )
                    if value < -1e-12:
                        return True
    return False


def per_unit(measure: Measure, source: Source, product: Product, period: int, plant: Plant) -> float:
    """What one finished unit from a source adds to an average, share, total or amount made."""
    if measure.kind == "made":
        return 1.0
    if measure.kind == "share":
        return float(measure.subject is None or source.name in plant.members(measure.subject))
    score = source.score(str(measure.subject), product.name)
    return score[period] if score else 0.0


def _is_signed(measure: Measure, plant: Plant) -> bool:
    if measure.kind == "cost":
        prices = [
            price for source in plant.sources.values() for price in (source.price, *source.price_for.values())
        ]
    else:
        prices = [product.price for product in plant.products.values()] if measure.kind == "revenue" else []
    return any(price and min(price.values) < 0 for price in prices)
