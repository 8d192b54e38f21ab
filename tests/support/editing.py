"""Holds each marginal, price range and repair of a model to what editing its text and solving again gives."""

import math
import re

from teablend_dsl import ModelError, NoPlanError, loads

_LAST_NUMBER = re.compile(r"(\[[^\]]*\]|[\d.]+%?)$")


def optimum(text):
    """None if there is no plan, and not a number if none is proved."""
    try:
        plan = loads(text).sweep("unused", [0], time_limit=20).rows[0]
    except ModelError:
        return math.nan
    if plan.status == "infeasible":
        return None
    return next(iter(plan.plan.objectives.values())).value if plan.status == "optimal" else math.nan


def _as_printed(values):
    return f"[{', '.join(map(repr, values))}]" if len(values) > 1 else repr(values[0])


def _periods(text):
    found = re.search(r"periods ([^}]*?), discount", text)
    return found[1].split(", ") if found else [None]


def _numbers(written, count):
    values = [
        float(each.rstrip("%")) / (100 if "%" in each else 1) for each in written.strip("[]").split(", ")
    ]
    return values if len(values) > 1 else values * count


def with_number(text, start, end, new, period=None):
    """`new` stands for the number that ends this stretch of text: in one period, or as a whole."""
    found, periods = _LAST_NUMBER.search(text[start:end]), _periods(text)
    if not isinstance(new, tuple):
        values = _numbers(found[0], len(periods))
        new = (
            [new if each == period else old for each, old in zip(periods, values, strict=True)]
            if period
            else [new]
        )
    return text[: start + found.start()] + _as_printed(new) + text[end:]


def _with_marginal(text, marginal, new):
    start, end = marginal.span.start, marginal.span.end
    if marginal.kind == "confidence":
        end = re.compile(r"with [\d.]+").search(text, end).end()
    if marginal.kind != "within":
        return with_number(text, start, end, new, marginal.period)
    periods = _periods(text)
    demand = _numbers(_LAST_NUMBER.search(text[: start - len(" within ")])[0], len(periods))
    old = [each * _numbers(text[start:end], 1)[0] for each in demand]
    moved = [new if each == marginal.period else value for each, value in zip(periods, old, strict=True)]
    under, over = (old, moved) if marginal.subject.endswith("over") else (moved, old)
    return f"{text[:start]}-{_as_printed(under)}..{_as_printed(over)}{text[end:]}"


class Confirmer:
    def __init__(self, text):
        # A limit on `stretch` leaves one objective, so that nothing is held at a level.
        self.text = text + ("limit stretch <= 0.8\n" if "tolerance" in text else "") + "let unused = 0\n"
        self.confirmed = 0

    def confirm(self):
        try:
            plan = loads(self.text).solve(explain=True, time_limit=60)
        except NoPlanError as failure:
            for clash in failure.conflict.statements if failure.conflict else ():
                self._repair(clash)
            return self.confirmed
        goal = next(iter(plan.objectives.values()))
        self.value, self.sign = goal.value, 1 if goal.sense == "minimize" else -1
        if plan.status != "optimal":
            return 0
        if " step " in self.text:  # the figures are those of the unrounded recipes
            self.text = re.sub(r" step [\d.]+", lambda found: " step 0".ljust(len(found[0])), self.text)
            plan = loads(self.text).solve(explain=True, time_limit=60)
            self.value = next(iter(plan.objectives.values())).value
        for marginal in plan.explanation.marginals:
            if marginal.kind != "stream" and not self._is_shared(marginal):
                self._marginal(marginal, marginal.up, marginal.up_known, 1)
                self._marginal(marginal, marginal.down, marginal.down_known, -1)
        for price in plan.explanation.prices:
            self._price(price, plan)
        return self.confirmed

    def _is_shared(self, marginal):
        """A source's `share` has a figure for each product, and one number for all."""
        return self.text[marginal.span.start :].startswith("share")

    def _hold(self, found, predicted, rel, is_exact, what):
        """A figure that assumes something is a plan that exists, and a freer plan may do better."""
        if found is not None and math.isnan(found):
            return
        assert found is not None, f"{what}: no plan, against {predicted}"
        slack = rel * abs(predicted - self.value) + 2e-5 * abs(self.value) + 1e-5
        worse = self.sign * (found - predicted)
        assert worse <= slack and (worse >= -slack or not is_exact), f"{what}: {found}, against {predicted}"
        self.confirmed += 1

    def _marginal(self, marginal, slope, is_known, way):
        size = abs(marginal.value) or 1
        if slope is None:
            if is_known and (marginal.value or way > 0):
                found = optimum(_with_marginal(self.text, marginal, marginal.value + way * 1e-3 * size))
                assert found is None or math.isnan(found), f"{marginal.subject} has a plan on the side {way}"
                self.confirmed += 1
            return
        new = marginal.value + way * min(0.9 * abs(slope.until - marginal.value), 0.4 * size)
        predicted = self.value + slope.change * (new - marginal.value) / marginal.step
        found = optimum(_with_marginal(self.text, marginal, new))
        what = f"{marginal.subject} in {marginal.period} at {new}"
        self._hold(found, predicted, 0.015 if marginal.curved else 1e-5, not marginal.assumes, what)

    def _price(self, price, plan):
        found = re.search(rf"source {price.source} {{.*? price (\[[^\]]*\]|[\d.]+)", self.text)
        bought = next(
            each.bought for each in plan.sources if (each.name, each.period) == (price.source, price.period)
        )
        found_rate = re.search(r"discount ([\d.]+)", self.text)
        weight = (1 + float(found_rate[1])) ** -int(price.period[1:]) if found_rate else 1
        for end, is_known, way in ((price.low, price.low_known, -1), (price.high, price.high_known, 1)):
            reach = min(abs(end - price.price), 20)
            for part in (0.95, 1.3) if 0.01 < reach < 20 else (0.95,):
                new = price.price + way * part * reach
                if new < 0 or not is_known:
                    continue
                unchanged = self.value + self.sign * weight * bought * (new - price.price)
                result = optimum(with_number(self.text, *found.span(1), new, price.period))
                if part < 1:
                    self._hold(result, unchanged, 1e-5, True, f"{price.source} in {price.period} at {new}")
                else:
                    assert not self.sign * (result - unchanged) > -1e-9, (
                        f"{price.source} still stands at {new}"
                    )

    def _repair(self, clash):
        repair, start, end = clash.repair, clash.span.start, clash.span.end
        if not (repair and repair.new):
            return
        if within := re.search(r"`(within [\d.]+)`", repair.message):
            edited = f"{self.text[:end]} {within[1]}{re.sub(r'^ within [0-9.]+%', '', self.text[end:])}"
            assert optimum(edited) is not None, repair.message
        else:
            assert optimum(with_number(self.text, start, end, repair.new)) is not None, repair.message
            short = tuple(old + 0.97 * (new - old) for old, new in zip(repair.old, repair.new, strict=True))
            if " step " not in self.text and clash.kind not in ("life", "lot") and not self._is_shared(clash):
                found = optimum(with_number(self.text, start, end, short))
                assert found is None or math.isnan(found), f"less would do than to {repair.message}"
        self.confirmed += 1
