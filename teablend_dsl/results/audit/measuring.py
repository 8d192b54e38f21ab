"""The value of each measure and each limit in a ledger."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol, assert_never

from teablend_dsl.plant.aims import Limit, Objective
from teablend_dsl.plant.forms import NOT_SUMMED, Form, Measure, MeasureKind
from teablend_dsl.plant.normal import normal
from teablend_dsl.plant.stated import Series, value_of
from teablend_dsl.results.audit.analysis import Analysis
from teablend_dsl.results.audit.bounds import Leeway, leeways
from teablend_dsl.results.audit.ledger import Ledger, Part, Sum


class Reading(NamedTuple):
    """One side of a limit, in one period or overall. Each figure is None where nothing is made."""

    limit: Limit
    period: int | None
    periods: Sequence[int]
    margin: Sum | None
    """Left side less right side, after any allowance for spread and before any tolerance."""
    mean_margin: float | None
    sd: float | None
    """None unless the limit is on one quality that varies."""
    tolerance: float


class Outcomes(Protocol):
    def risk(self, index: int, periods: Sequence[int]) -> Sum: ...


class Evaluator:
    def __init__(
        self, ledger: Ledger, outcomes: Outcomes | None = None, whole: Analysis | None = None
    ) -> None:
        """`outcomes` has every scenario, if this ledger is of one. `whole` is for its analysis."""
        self.ledger, self.plant, self.analysis = ledger, ledger.plant, Analysis(ledger, whole)
        self.outcomes, self._readings = outcomes, dict[int, list[Reading]]()

    def evaluate(
        self, form: Form, periods: Sequence[int], averaged: str | None = None, times: Series | None = None
    ) -> Sum | None:
        """`averaged` names the blend whose averages the form holds. They have no value if none is made.

        Each period's part is multiplied by its number in `times`.
        """
        factor = times.__getitem__ if times else lambda _: 1.0
        made = [
            self.ledger.made(averaged, each) if averaged else float(each == periods[0]) for each in periods
        ]
        if not (whole := sum(made)):
            return None
        terms = [
            (factor(each) * form.constant[each], Sum(part / whole, part / whole))
            for each, part in zip(periods, made, strict=True)
        ]
        for measure, weights in form.terms.items():
            per = whole if measure.is_average else 1 / self._to_nominal(averaged, periods)
            if measure.kind in NOT_SUMMED:
                weight = factor(periods[0]) * weights[periods[0]] / (1.0 if measure.is_average else per)
                terms.append((weight, self.measure(measure, periods)))
            else:
                terms += [
                    (factor(each) * weights[each] / per, self.measure(measure, [each])) for each in periods
                ]
        return Sum(sum(w * term.value for w, term in terms), sum(abs(w) * term.size for w, term in terms))

    def _to_nominal(self, blend: str | None, periods: Sequence[int]) -> float:
        """Beside an average, a demand with `within` counts as exact."""
        found = self.plant.blends[blend] if blend else None
        if not (found and found.within):
            return 1.0
        return sum(map(found.nominal, periods)) / (
            sum(self.ledger.made(found.name, each) for each in periods) or 1.0
        )

    def objective(self, objective: Objective) -> Sum:
        above, below = (
            self.evaluate(form, self.plant.periods) if form else None
            for form in (objective.form, objective.denominator)
        )
        assert above
        return Sum(above.value / below.value, above.size / abs(below.value)) if below else above

    def measure(self, measure: Measure, periods: Sequence[int]) -> Sum:
        ledger, kind, period = self.ledger, measure.kind, periods[0]
        match kind:
            case MeasureKind.AVERAGE | MeasureKind.TOTAL:
                blends = [each.name for each in self.plant.covered(measure)]
                return self.analysis.total(str(measure.subject), blends, period, measure.origin)
            case MeasureKind.SHARE | MeasureKind.MADE | MeasureKind.CONTENT | MeasureKind.SOLD:
                return ledger.amount(sum(self._finished(measure, period)))
            case MeasureKind.USED | MeasureKind.TAKEN:
                return ledger.amount(sum(self._drawn(measure, period).values()))
            case MeasureKind.SWAPPED:
                return ledger.amount(ledger.swapped(self.plant.blends[str(measure.product)], period))
            case MeasureKind.HELD:
                return self.analysis.held(measure, period)
            case MeasureKind.COUNT:
                count = len(set(map(self.plant.stated_name, self._drawn(measure, period))))
                return Sum(count, count)
            case MeasureKind.ANY:
                return Sum(float(any(self._drawn(measure, each) for each in periods)), 1.0)
            case MeasureKind.SPEND:
                return self._spend(measure, period)
            case MeasureKind.BOUGHT | MeasureKind.GIVEN | MeasureKind.STOCK | MeasureKind.SURPLUS:
                return ledger.amount(sum(self._in_accounts(measure, period)))
            case MeasureKind.LOAD | MeasureKind.OVERTIME:
                return ledger.amount(sum(self._work(measure, period)))
            case MeasureKind.CHANGE:
                return self._change(measure, periods)
            case MeasureKind.LEAST | MeasureKind.MOST:
                return self._extreme(measure, periods)
            case MeasureKind.EXPECTED | MeasureKind.HIGHEST | MeasureKind.LOWEST:
                if not self.outcomes:  # a scenario on its own is all the chance there is
                    return self.inside(measure, periods)
                return self.outcomes.risk(self.plant.risks.index(measure), periods)
            case MeasureKind.SHIPPED:
                traffic = (
                    (ledger.traffic.get((lane.name, period)), item)
                    for lane, item in self.plant.carrying(measure)
                )
                return ledger.amount(sum(each.amounts.get(item, 0.0) for each, item in traffic if each))
            case MeasureKind.OPEN:
                return Sum(float(measure.subject not in ledger.decisions.closed), 1.0)
            case MeasureKind.COST:
                return Sum(
                    ledger.cost_at[measure.place] if measure.place else sum(ledger.costs.values()),
                    ledger.money_moved,
                )
            case MeasureKind.REVENUE:
                return (
                    ledger.revenue._replace(value=ledger.revenue_at[measure.place])
                    if measure.place
                    else ledger.revenue
                )
            case MeasureKind.DEVIATION | MeasureKind.WORST_DEVIATION:
                return self._deviation(measure)
            case MeasureKind.STRETCH:
                return self._stretch()
        assert_never(kind)

    def inside(self, risk: Measure, periods: Sequence[int]) -> Sum:
        """What this scenario puts into a measure that ranges over all."""
        assert risk.arguments
        return self.evaluate(risk.arguments.forms[0], periods) or Sum(0.0, 0.0)

    def _finished(self, measure: Measure, period: int) -> Iterator[float]:
        if measure.kind is MeasureKind.SOLD:
            return (self.ledger.accounts[each, period].used for each in self.plant.delivering(measure))
        if measure.kind is MeasureKind.CONTENT:
            members = self.plant.members(measure.subject)
            portions = self.analysis.portions(str(measure.product), period)
            return (each.amount for each in portions if not members.isdisjoint(each.names))
        return (part.finished for _, part in self._parts(measure, period))

    def _in_accounts(self, measure: Measure, period: int) -> Iterator[float]:
        plant, kind = self.plant, measure.kind
        arriving = plant.sources if kind is MeasureKind.BOUGHT else plant.streams
        for name in (each for each in sorted(plant.counted(measure)) if plant.is_at(each, measure.place)):
            account = self.ledger.accounts[name, period]
            if kind is MeasureKind.STOCK:
                yield account.stock
            elif kind is MeasureKind.SURPLUS:
                yield account.surplus
            elif name in arriving:
                yield account.came

    def _work(self, measure: Measure, period: int) -> Iterator[float]:
        plant = self.plant
        for process in plant.running(str(measure.subject), measure.place):
            for name, work in self.ledger.work[process, period].items():
                if measure.product in (None, name, plant.stated_name(name)):
                    yield work.overtime + (work.regular if measure.kind is MeasureKind.LOAD else 0.0)

    def _change(self, measure: Measure, periods: Sequence[int]) -> Sum:
        cases = [(each, when) for each in self.plant.covered(measure) if each.current for when in periods]
        whole = sum(each.nominal(when) for each, when in cases) or 1.0
        return Sum(sum(self.ledger.swapped(each, when) for each, when in cases) / whole, 1.0)

    def _extreme(self, measure: Measure, periods: Sequence[int]) -> Sum:
        assert measure.arguments
        averaged = measure.product if measure.is_average else None
        sides = [self.evaluate(form, periods, averaged) or Sum(0.0, 0.0) for form in measure.arguments.forms]
        chosen = min(sides) if measure.kind is MeasureKind.LEAST else max(sides)
        return Sum(chosen.value, max(side.size for side in sides))

    def _deviation(self, measure: Measure) -> Sum:
        """A target's miss is the sum of each site's."""
        misses, size = defaultdict[tuple[str, str, int], float](float), 0.0
        for (name, quality, period), miss in self._misses.items():
            if self.plant.is_at(name, measure.place):
                misses[self.plant.stated_name(name), quality, period] += miss.value
                size += miss.size
        is_worst = measure.kind is MeasureKind.WORST_DEVIATION
        return Sum(max(misses.values(), default=0.0) if is_worst else sum(misses.values()), size)

    def _stretch(self) -> Sum:
        parts = (each.part._replace(value=each.counted or each.part.value) for each in self.tolerances)
        return max(parts, default=Sum(0.0, 1.0))

    def _parts(self, measure: Measure, period: int) -> list[tuple[str, Part]]:
        members = None if measure.subject is None else self.plant.members(measure.subject)
        recipes = (self.ledger.recipes[each.name, period] for each in self.plant.covered(measure))
        return [
            (name, part)
            for recipe in recipes
            for name, part in recipe.items()
            if members is None or name in members
        ]

    def _drawn(self, measure: Measure, period: int) -> dict[str, float]:
        plant, ledger, found = self.plant, self.ledger, defaultdict[str, float](float)
        if not (measure.product or measure.place):
            accounts = ((name, ledger.accounts[name, period]) for name in sorted(plant.counted(measure)))
            return {name: each.used for name, each in accounts if each.used}
        members, is_taken = plant.counted(measure), measure.kind is MeasureKind.TAKEN
        processes = plant.running(str(measure.product), measure.place) if is_taken else []
        processes += (
            [] if measure.product else [each for each in plant.processes if plant.is_at(each, measure.place)]
        )
        draws = [pair for each in processes for pair in ledger.takes[each, period].items()]
        for blend in () if is_taken else plant.drawing(measure):
            draws += [(name, part.used) for name, part in ledger.recipes[blend.name, period].items()]
        for name, amount in (each for each in draws if each[0] in members):
            found[name] += amount
        return found

    def _spend(self, measure: Measure, period: int) -> Sum:
        ledger, sources = self.ledger, self.plant.sources
        members = self.plant.counted(measure).intersection(sources)
        if measure.product:
            money = [
                part.used * ledger.price_paid(sources[name], blend.name, period)
                for blend in self.plant.covered(measure)
                for name, part in ledger.recipes[blend.name, period].items()
                if name in members
            ]
        else:
            here = (name for name in sorted(members) if self.plant.is_at(name, measure.place))
            money = [ledger.accounts[name, period].spend for name in here]
        return Sum(sum(money), sum(map(abs, money)) + 1e-4 * ledger.money_moved)

    @cached_property
    def _misses(self) -> dict[tuple[str, str, int], Sum]:
        """By product, quality and period."""
        misses = {}
        for name, product in self.plant.products.items():
            for period in self.plant.periods:
                for target in product.targets if (made := self.ledger.made(name, period)) else ():
                    forms = self.plant.ratio_of(target.quality, name)
                    above, below = (self.evaluate(each, [period], name) or Sum(0.0, 0.0) for each in forms)
                    aim, weight = target.value.values[period], target.weight[period]
                    divisor = self.plant.divisor(target.quality, name, [period])
                    miss = (
                        abs(above.value - aim * below.value)
                        / divisor
                        * made
                        / (product.nominal(period) or made)
                    )
                    size = (above.size + abs(aim) * below.size) / divisor
                    misses[name, target.quality, period] = Sum(
                        weight * miss if miss > 1e-12 * size else 0.0, weight * size
                    )
        return misses

    def _margin(self, limit: Limit, periods: Sequence[int]) -> Sum | None:
        """What is measured, less the number as it was stated. A ratio's number is for its denominator."""
        numbers = limit.bound.values
        if limit.blending:
            numbers = tuple(map(limit.blending.index, numbers))
        below = limit.denominator or Form({}, (1.0,) * len(numbers))
        measured = self.evaluate(limit.numerator, periods, limit.averaged)
        allowed = self.evaluate(below, periods, limit.averaged, numbers)
        if not (measured and allowed):
            return None
        return Sum(measured.value - allowed.value, measured.size + allowed.size)

    def readings(self, limit: Limit) -> list[Reading]:
        # Each reading holds its limit, so no other can come by the same id.
        if id(limit) not in self._readings:
            periods = [None] if limit.overall else self.plant.periods
            self._readings[id(limit)] = [self.reading(limit, each) for each in periods]
        return self._readings[id(limit)]

    def reading(self, limit: Limit, period: int | None) -> Reading:
        sole, weights = limit.varied or (None, ())
        averaged, periods = limit.averaged, self.plant.periods if period is None else [period]
        margin = mean = self._margin(limit, periods)
        sd = None
        is_varying = sole and sole.subject in self.plant.varying and not limit.blending
        if mean and sole and is_varying and len({weights[each] for each in periods}) == 1:
            blends = [each.name for each in self.plant.covered(sole)]
            sd = weights[periods[0]] * self.analysis.spread(str(sole.subject), blends, periods, sole.origin)
            sd /= sum(self.ledger.made(averaged, each) for each in periods) if averaged else 1.0
            allowance = sd * normal().inv_cdf(value_of(limit.confidence, periods[0], 0.5))
            margin = Sum(
                mean.value - (allowance if limit.sense == ">=" else -allowance), mean.size + allowance
            )
        tolerance = limit.bound.tolerance[periods[0]] if limit.bound.tolerance else 0.0
        tolerance *= self.plant.divisor(limit.ratio_quality, limit.product, periods)
        return Reading(limit, period, periods, margin, mean.value if mean else None, sd, tolerance)

    @cached_property
    def tolerances(self) -> list[Leeway]:
        """How much of each is used."""
        found = list(leeways(self.ledger))
        for limit in (each for each in self.plant.limits if each.bound.tolerance):
            for reading in self.readings(limit):
                if reading.margin and reading.tolerance:
                    miss = reading.margin._replace(
                        value=reading.margin.value * (-1 if limit.sense == ">=" else 1)
                    )
                    subject = (
                        f"{'minimum' if limit.sense == '>=' else 'maximum'} {limit.label or limit.subject}"
                    )
                    subject += f" in {limit.product}" if limit.product else ""
                    leeway = Leeway(subject, reading.period, reading.tolerance, miss, limit.span, limit)
                    leeway = leeway._replace(counted=self._counted(leeway.part.value, reading))
                    found.append(self._of_true_ratio(leeway, reading) if limit.ratio_quality else leeway)
        return found

    def _of_true_ratio(self, leeway: Leeway, reading: Reading) -> Leeway:
        """What counts for `stretch` is over a fixed divisor. What is shown is over the plan's denominator."""
        limit = reading.limit
        assert limit.denominator and limit.bound.tolerance
        below = self.evaluate(limit.denominator, reading.periods, limit.averaged)
        miss = Sum(*(each / below.value for each in leeway.miss)) if below and below.value else Sum(0.0, 0.0)
        tolerance = limit.bound.tolerance[reading.periods[0]]
        return leeway._replace(tolerance=tolerance, miss=miss, counted=leeway.counted or leeway.part.value)

    def _counted(self, part: float, reading: Reading) -> float | None:
        """Between the ends of a `within`, `stretch` is reckoned from the nearer end."""
        product = self.plant.blends.get(reading.limit.averaged or "")
        if not (product and product.within and 0 < part <= 1):
            return None
        made = sum(self.ledger.made(product.name, each) for each in reading.periods)
        least = sum(product.nominal(each) - product.within.under[each] for each in reading.periods)
        most = sum(product.nominal(each) + product.within.over[each] for each in reading.periods)
        return max(part * made / most, 1 - (1 - part) * made / least if least else 0.0)
