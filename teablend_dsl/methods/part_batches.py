"""Where a demand is not a whole number of batches, the last one gets weights of its own."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from teablend_dsl.diagnostics import Code, Diagnostic, warning
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.formulation.decisions import Decisions, Draw
from teablend_dsl.methods.weighing import Amount, Weigher
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.analysis import Analysis
from teablend_dsl.results.audit.faults import stated_faults
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.contents import Production
from teablend_dsl.results.futures import in_scenario
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock

_SECONDS = 10.0
_REMEDY = "Make the demand a whole number of batches, or allow a finer `step`, or a `within`."


class Scales:
    """The weighers of one plan."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        assert plan.evidence
        [self.decisions] = plan.evidence.decisions
        self.plant = replace(plant, divisors=self.decisions.divisors)
        self._draws: dict[tuple[str, int], list[Draw]] = defaultdict(list)
        for draw in self.decisions.draws:
            self._draws[draw.product, draw.period].append(draw)
        self._whole = Analysis(Ledger(self.plant, self.decisions)) if plant.tanks else None
        self._spare: dict[str | None, dict[str, float]] = defaultdict(dict)
        for each in plan.sources:
            if each.supply is not None and not plant.materials[each.key].travels:
                self._spare[each.period][each.key] = max(0.0, each.supply - each.bought) + each.stock

    def weigher(self, blend: Blend, period: int) -> Weigher:
        names = dict.fromkeys([*self.plant.mixes, blend.name])
        return Weigher(
            self.plant,
            blend,
            period,
            [each for name in names for each in self._draws[name, period]],
            self._whole,
        )

    def part_batch(self, blend: Blend, period: int, clock: Clock) -> tuple[dict[str, float], str]:
        """Its weights, and why they are not in whole steps. What it takes is no longer spare for the next."""
        weigher, spare = self.weigher(blend, period), self._spare[self.plant.period_name(period)]
        assert blend.batch
        full, aim = split(blend.nominal(period), blend.batch.values[period])
        # The demand may be missed by its `within`, less what the full batches already miss.
        missed = full * (
            weigher.finished(weigher.exact(blend.batch.values[period])) - blend.batch.values[period]
        )
        under, over = (blend.within.under[period], blend.within.over[period]) if blend.within else (0.0, 0.0)
        weights, problem = weigher.weigh(Amount(aim, under + missed, over - missed), spare, clock)
        for name, exact in weigher.exact(aim).items():
            if name in spare:
                spare[name] = max(0.0, spare[name] + exact - weights.get(name, 0.0))
        return weights, problem


def split(amount: float, batch: float) -> tuple[int, float]:
    """The number of full batches, and the amount that is left."""
    full = math.floor(amount / batch + 1e-9)
    left = amount - full * batch
    return full, left if left > 1e-9 * max(amount, batch) else 0.0


def with_part_batches(plant: Plant, plan: Plan, clock: Clock) -> Plan:
    if not plan.scenarios:
        return _with_weights(plant, plan, clock)
    futures, notes, clock = [], list[Diagnostic](), clock.with_grace().share(1.0, _SECONDS)
    for future in plan.scenarios:
        own = _with_weights(
            plant.in_scenario(future.name), replace(in_scenario(plan, future.name), diagnostics=()), clock
        )
        futures.append(replace(future, plan=replace(future.plan, products=own.products)))
        notes += [
            replace(each, message=f"in scenario `{future.name}`, {each.message}") for each in own.diagnostics
        ]
    return replace(plan, scenarios=tuple(futures), diagnostics=(*plan.diagnostics, *notes))


def _with_weights(plant: Plant, plan: Plan, clock: Clock) -> Plan:
    wanted = [
        (made, period) for made, period in _productions(plant, plan) if _needs_weights(plant, made, period)
    ]
    if not wanted:
        return plan
    scales, clock = Scales(plant, plan), clock.with_grace().share(1.0, _SECONDS).as_hard_limit()
    found: dict[tuple[str, int], dict[str, float]] = {}
    failed: dict[tuple[str, str], list[tuple[Production, int]]] = defaultdict(list)
    for made, period in wanted:
        weights, problem = scales.part_batch(plant.blends[made.key], period, clock)
        if problem:
            failed[made.key, problem].append((made, period))
        else:
            found[made.key, period] = weights
    notes = [_unweighable(plant, problem, cases) for (_, problem), cases in failed.items()]
    stated = {
        key: {plant.stated_name(name): each for name, each in weights.items()}
        for key, weights in found.items()
    }
    return replace(
        plan,
        products=tuple(
            replace(made, part_batch=stated.get((made.key, period)))
            for made, period in _productions(plant, plan)
        ),
        diagnostics=(*plan.diagnostics, *notes, *_overruns(scales, found)),
    )


def _productions(plant: Plant, plan: Plan) -> Iterator[tuple[Production, int]]:
    periods = {plant.period_name(each): each for each in plant.periods}
    return ((made, periods[made.period]) for made in plan.products)


def _needs_weights(plant: Plant, made: Production, period: int) -> bool:
    blend = plant.blends[made.key]
    has_steps = any(
        blend.step_of(plant.materials[plant.ingredient(blend.name, part.source)]) for part in made.recipe
    )
    return bool(
        has_steps
        and blend.batch
        and blend.fixed
        and split(blend.nominal(period), blend.batch.values[period])[1]
    )


def _unweighable(plant: Plant, problem: str, cases: list[tuple[Production, int]]) -> Diagnostic:
    (made, period), *others = cases
    blend = plant.blends[made.key]
    assert blend.batch
    left = with_unit(
        figure(split(blend.nominal(period), blend.batch.values[period])[1], 6), plant.settings.unit
    )
    when = f" in {made.period}" if made.period else ""
    message = f"`{made.key}` ends with a part batch of {left}{when}, and {problem}"
    message += f". So it is in {len(others)} more periods" if others else ""
    return warning(Code.NOT_WEIGHABLE, blend.batch.span, message, _REMEDY)


def _overruns(scales: Scales, weights: Mapping[tuple[str, int], Mapping[str, float]]) -> Iterator[Diagnostic]:
    """The plan's figures are for exact shares. This is what the whole plant would break as it is weighed."""
    ledger = Ledger(scales.plant, _as_weighed(scales.plant, scales.decisions, weights))
    for span, text in list(stated_faults(Evaluator(ledger)))[:5] if weights else ():
        yield warning(Code.NOT_WEIGHABLE, span, f"with the part batches in whole steps, {text}", _REMEDY)


def _as_weighed(
    plant: Plant, decisions: Decisions, weights: Mapping[tuple[str, int], Mapping[str, float]]
) -> Decisions:
    planned, draws = defaultdict[tuple[str, str, int], float](float), []
    for draw in decisions.draws:
        planned[draw[:3]] += draw.used
    for draw in decisions.draws:
        if part := weights.get((draw.product, draw.period)):
            batches = plant.blends[draw.product].batches(draw.period)
            factor = split(batches, 1.0)[0] / batches + part.get(draw.source, 0.0) / planned[draw[:3]]
            draw = draw._replace(used=draw.used * factor)
        draws.append(draw)
    return decisions._replace(draws=[each for each in draws if each.used])
