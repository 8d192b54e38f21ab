"""Each measure of the language as a sum over columns."""

from collections.abc import Sequence

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.counts import Counts
from teablend_dsl.formulation.demand import revenue
from teablend_dsl.formulation.linear import Linear, add
from teablend_dsl.formulation.partial import PartialProgram
from teablend_dsl.formulation.processing import Processing
from teablend_dsl.formulation.purchases import Purchases
from teablend_dsl.formulation.targets import Targets
from teablend_dsl.plant.forms import WHOLE_PLAN, Form, Measure


class Measures:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self.purchases, self.processing = Purchases(partial), Processing(partial)
        self._targets, self._counts = Targets(partial), Counts(partial)

    def lower(self, form: Form, periods: Sequence[int]) -> Linear:
        """The form's terms, summed over `periods`. An average comes out times the amount made."""
        parts = []
        for measure, weights in form.terms.items():
            if measure.kind in WHOLE_PLAN:
                parts.append(self._whole_plan(measure).times(weights[0]))
            else:
                span = form.spans[measure]
                parts += [self._in_period(measure, period, span).times(weights[period]) for period in periods]
        return add(parts)

    def _whole_plan(self, measure: Measure) -> Linear:
        match measure.kind:
            case "cost":
                return add(self._partial.costs)
            case "revenue":
                return revenue(self._partial)
            case "deviation":
                return self._targets.deviation()
        return self._targets.worst_deviation()

    def _in_period(self, measure: Measure, period: int, span: Span) -> Linear:
        plant, flows = self._partial.plant, self._partial.flows
        kind, subject, product = measure
        match kind:
            case "average" | "total":
                return add(flows.total(str(subject), each.name, period) for each in plant.covered(measure))
            case "share" | "made":
                members = None if subject is None else plant.members(subject)
                return add(flows.finished(each.name, period, members) for each in plant.covered(measure))
            case "used":
                return flows.used_of(plant.members(subject), period, product)
            case "count":
                return self._counts.count(measure, period, span)
            case "load":
                return flows.load(str(subject), period, product)
            case "overtime":
                return self.processing.overtime(str(subject), period, product)
        amount = self.purchases.bought if kind == "bought" else self.purchases.stock
        return add(amount(name, period) for name in sorted(plant.members(subject)))
