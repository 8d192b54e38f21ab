"""The loads in which a plan is made, or in which its recipes make some other amount."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from teablend_dsl.methods.part_batches import Scales, split
from teablend_dsl.methods.weighing import Amount, Weighed
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import Production
from teablend_dsl.results.mixer_loads import MixerLoad, concerning, with_recipe
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock


class Scaling(NamedTuple):
    """With neither, the plan's own amounts and batches."""

    amount: float | None = None
    loads: int | None = None


class _Size(NamedTuple):
    kind: Literal["batch", "part batch", "load"]
    number: int
    amount: float


def mixer_loads(plant: Plant, plan: Plan, scaling: Scaling, named: Collection[str]) -> list[MixerLoad]:
    """Of the `named` blends or else all products, after the mixes that they need, period by period."""
    scales, found = Scales(plant, plan), list[MixerLoad]()
    productions = {(each.key, each.period): each for each in (*plan.products, *plan.mixes)}
    is_scaled = scaling != Scaling()
    for period in plant.periods:
        drawn, planned, loads = defaultdict[str, float](float), defaultdict[str, float](float), []
        for blend in reversed([*plant.blends.values()]):
            made = productions[blend.name, plant.period_name(period)]
            if not made.recipe:
                continue
            is_asked = blend.name in named if named else not (blend.is_mix and is_scaled)
            if blend.tank and not (is_asked and is_scaled):  # its draws come from stock too
                sizes = (
                    []
                    if is_scaled or not (is_asked or drawn[blend.name])
                    else [_Size("batch", 1, made.amount)]
                )
            elif is_asked and (is_scaled or not blend.is_mix):
                sizes = _sizes(blend, made, period, scaling)
            elif drawn[blend.name] or is_asked:
                # A mix is made for the loads that draw on it. Unscaled, it serves all else in the plan too.
                need = drawn[blend.name] + (0.0 if is_scaled else made.amount - planned[blend.name])
                sizes = [_Size("batch", 1, need)]
            else:
                continue
            own = [_load(scales, plan, made, period, each, is_scaled) for each in sizes]
            loads.append(own)
            for part in made.recipe:
                source = plant.ingredient(blend.name, part.source)
                planned[source] += part.used
                drawn[source] += sum(each.times * each.weights.get(source, 0.0) for each in own)
        ordered = [each for own in reversed(loads) for each in own]
        found += sorted(ordered, key=lambda each: each.planned.key not in plant.mixes)
    return found


def _sizes(blend: Blend, made: Production, period: int, scaling: Scaling) -> list[_Size]:
    amount = scaling.amount or (blend.nominal(period) if blend.fixed else made.amount)
    if scaling.loads and blend.batch and not scaling.amount:
        return [_Size("batch", scaling.loads, blend.batch.values[period])]
    if scaling.loads:
        return [_Size("load", scaling.loads, amount / scaling.loads)]
    if not blend.batch:
        return [_Size("load" if scaling.amount else "batch", 1, amount)]
    return list(_in_batches(amount, blend.batch.values[period]))


def _in_batches(amount: float, batch: float) -> Iterator[_Size]:
    full, left = split(amount, batch)
    if full:
        yield _Size("batch", full, batch)
    if left:
        yield _Size("part batch", 1, left)


def _load(
    scales: Scales, plan: Plan, made: Production, period: int, size: _Size, is_scaled: bool
) -> MixerLoad:
    blend = scales.plant.blends[made.key]
    weigher, outcome = scales.weigher(blend, period), concerning(plan, scales.plant, made)
    if not weigher.has_steps:
        weights, problem = Weighed(weigher.exact(size.amount))
    elif size.kind == "part batch" and blend.fixed and not is_scaled:
        known = {
            scales.plant.ingredient(blend.name, name): each for name, each in (made.part_batch or {}).items()
        }
        weights, problem = Weighed(known) if known else scales.part_batch(blend, period, Clock())
    else:
        # There must be enough of a mix, and some may be left.
        over = size.amount if blend.is_mix else 0.0
        part = size.amount / (blend.nominal(period) or size.amount) if blend.within else 0.0
        under = part * blend.within.under[period] if blend.within else 0.0
        over += part * blend.within.over[period] if blend.within else 0.0
        weights, problem = weigher.weigh(Amount(size.amount, under, over), {}, Clock())
    exact = weigher.exact(size.amount)
    if any(abs(weights.get(name, 0.0) - each) > 1e-9 * each for name, each in exact.items()):
        outcome = with_recipe(outcome, weigher.evaluator(weights, size.amount), period)
    finished = weigher.finished(weights)
    return MixerLoad(size.kind, size.number, weights, finished, made, outcome, not is_scaled, problem)
