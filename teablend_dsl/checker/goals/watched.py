"""The `let`s that hold a ratio, which the plan shows though nothing limits them."""

from collections.abc import Iterator

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.limits import check_limit
from teablend_dsl.plant.aims import Limit, Watched
from teablend_dsl.plant.forms import DEVIATIONS, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes

# These have a value only where the model is built for them.
_NOT_SHOWN = (*DEVIATIONS, MeasureKind.CHANGE, MeasureKind.STRETCH)


def watched_lets(plant: Plant, context: Context) -> tuple[Watched, ...]:
    lets = [nodes.Name(name, expr.span) for name, expr in context.measure_lets.items()]
    lets.sort(key=lambda name: name.span[1:3])
    return tuple(Watched(name.text, ratio) for name in lets for ratio in _readings(name, plant, context))


def _readings(name: nodes.Name, plant: Plant, context: Context) -> Iterator[Limit]:
    """For each product, if it can be read there, and for the whole plant, if that is not the same."""
    own = [
        found
        for product in plant.products
        if (found := _read(name, product, plant, context))
        and all(m.product == product for m in found.measures())
    ]
    yield from own
    if not len(own) == len(plant.products) == 1 and (whole := _read(name, None, plant, context)):
        yield whole


def _read(name: nodes.Name, product: str | None, plant: Plant, context: Context) -> Limit | None:
    as_limit = nodes.Limit(name, None, False, (name, nodes.Number(0.0, False, name.span)), (">=",), name.span)
    # A `let` is judged only where the model uses it.
    with context.findings.unheard():
        [found] = check_limit(as_limit, product, context, plant, {})
        if (
            found.denominator
            and not found.has_risks
            and all(each.kind not in _NOT_SHOWN for each in found.measures())
        ):
            return found
    return None
