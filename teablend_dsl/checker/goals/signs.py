"""Whether a form could be negative in some plan."""

from collections.abc import Iterator, Sequence

from teablend_dsl.diagnostics import deadline
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import OF_QUALITIES, Form, Measure, MeasureKind
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated

_OF_FLOWS = (MeasureKind.AVERAGE, MeasureKind.SHARE, MeasureKind.CONTENT, MeasureKind.TOTAL, MeasureKind.MADE)


def could_be_negative(form: Form, plant: Plant) -> bool:
    """Errs on the side of yes, but sees that `1 - moisture` and `made() - total(water)` are safe."""
    of_flows = [measure for measure in form.terms if measure.kind in _OF_FLOWS]
    if any(min(form.terms[m]) < 0 or _is_signed(m, plant) for m in form.terms if m not in of_flows):
        return True
    averages = [measure for measure in of_flows if measure.is_average]
    amounts = [measure for measure in of_flows if not measure.is_average]
    if not averages and min(form.constant) < 0:
        return True
    for blend in plant.blends.values():
        for measures in (averages, amounts):
            here = {
                m: form.terms[m]
                for m in measures
                if m.product == blend.name or not (m.product or blend.is_mix)
            }
            constant = form.constant if measures is averages else (0.0,) * len(form.constant)
            for period in plant.periods if here else ():
                if any(
                    value < -1e-12 for value, _ in at_each_origin(Form(here, constant), blend, period, plant)
                ):
                    return True
    return False


def at_each_origin(form: Form, blend: Blend, period: int, plant: Plant) -> Iterator[tuple[float, str]]:
    """The form's value for one finished unit, were it all from one material: fresh, or at its oldest."""
    deadline.check()
    for material, way in plant.ways(blend):
        for age in {0, plant.greatest_age(material, period)}:
            terms = (
                weights[period] * _per_unit(m, material, way, period, age, plant)
                for m, weights in form.terms.items()
            )
            yield form.constant[period] + sum(terms), material.name


def _per_unit(
    measure: Measure, material: Material, way: Sequence[Blend], period: int, age: int, plant: Plant
) -> float:
    if measure.kind is MeasureKind.MADE:
        return 1.0
    if measure.origin and (len(way) > 1 or material.name not in plant.members(measure.origin)):
        return 0.0
    if measure.kind in OF_QUALITIES:
        score = plant.score(str(measure.subject), material, way, period, age) or 0.0
        blending = plant.blending.get(str(measure.subject))
        return blending.index(score) if blending and score > 0 else score
    names = [material.name, *(blend.name for blend in way[:-1])]
    counted = names if measure.kind is MeasureKind.CONTENT else names[-1:]
    return float(measure.subject is None or not plant.members(measure.subject).isdisjoint(counted))


def _is_signed(measure: Measure, plant: Plant) -> bool:
    if measure.arguments:
        signs = [could_be_negative(form, plant) for form in measure.arguments.forms]
        return measure.subject != "abs" and (all(signs) if measure.kind is MeasureKind.MOST else any(signs))
    prices: list[Stated | None] = []
    if measure.kind in (MeasureKind.COST, MeasureKind.SPEND):
        prices = [price for source in plant.sources.values() for price in source.prices]
    elif measure.kind is MeasureKind.REVENUE:
        prices = [product.price for product in plant.products.values()]
    return any(price and min(price.values) < 0 for price in prices)
