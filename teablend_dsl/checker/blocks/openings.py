"""Starts a model where the plan that it continues left off: its stocks, its tanks and what it had bought."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.continuation import Continuation
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.materials import Material, Storage
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import ROUNDING, Stated


def with_openings(plant: Plant, context: Context) -> Plant:
    """With places, this is the firm as a whole, and the stores at each place are opened later."""
    if not (continuation := context.continuation):
        return plant
    openings = Openings(plant.settings.unit, context, continuation)
    blends = {name: openings.blend(each) for name, each in plant.blends.items()}
    materials = {
        name: replace(each, storage=tank.storage)
        if name in blends and (tank := blends[name].tank)
        else openings.material(each)
        for name, each in plant.materials.items()
    }
    if not context.sites_of:
        openings.warn_of_the_rest({name for name, each in materials.items() if each.is_left_out})
    return replace(plant, materials=materials, blends=blends, past=continuation.past)


class Openings:
    def __init__(self, unit: str, context: Context, continuation: Continuation) -> None:
        self._unit, self._context, self._continuation = unit, context, continuation
        self._opened: set[str] = set()

    def material(self, material: Material, place: str | None = None) -> Material:
        material = replace(material, storage=self.store(located(material.name, place), material.storage))
        bought = self._continuation.past.done.get(Measure(MeasureKind.BOUGHT, material.name, place=place))
        supply = material.supply_overall
        if material.is_left_out or not (supply and bought):
            return material
        if bought > supply.most(0) * (1 + ROUNDING):
            message = f"{figure(bought, 7)} of `{located(material.name, place)}` is bought already"
            message += f", and there was only {figure(supply.most(0), 7)}"
            hint = "None is left for this plan. The supply should include what was bought."
            self._context.findings.warn(Code.FIELDS_DISAGREE, supply.span, message, hint)
        return replace(material, supply_overall=supply.less(bought))

    def blend(self, blend: Blend, place: str | None = None) -> Blend:
        """A tank's scores have aged for a period. An analysis of the right date is taken as it stands."""
        name, tank, context = located(blend.name, place), blend.tank, self._context
        if not tank:
            return blend if place else replace(blend, storage=self.store(name, blend.storage))
        aged = {
            quality: context.each_period(score + (tank.ageing[quality][0] if quality in tank.ageing else 0.0))
            for quality, score in self._continuation.scores.get(name, {}).items()
        }
        heel = replace(tank.heel, scores={**context.default_scores, **aged, **tank.heel.scores})
        return replace(blend, tank=tank._replace(storage=self._opened_store(name, tank.storage), heel=heel))

    def store(self, name: str, storage: Storage | None) -> Storage | None:
        return storage and self._opened_store(name, storage)

    def _opened_store(self, name: str, storage: Storage) -> Storage:
        """The stock has aged and lost as it would have within one plan. A count is taken as it stands."""
        self._opened.add(name)
        held = [0.0, *(each * (1 - storage.loss) for each in self._continuation.stock.get(name, ()))]
        fresh = [amount for age, amount in enumerate(held) if age <= storage.oldest]
        if not storage.opening:
            self.warn_lost(name, held[len(fresh) :], "is past its life", "raise its `life`")
        whole = math.fsum(fresh)
        # What is counted where the plan held nothing came in the last period.
        ages = tuple(each / whole for each in fresh) if whole else (0.0, 1.0) if storage.oldest else (1.0,)
        opening = storage.opening or Stated(self._context.each_period(whole), self._continuation.span)
        return storage._replace(opening=opening, opening_ages=ages) if any(opening.values) else storage

    def warn_of_the_rest(self, left_out: Collection[str]) -> None:
        for name, held in self._continuation.stock.items():
            if name not in self._opened and name not in left_out:
                self.warn_lost(name, held, "has no store", "give it a `storage`")

    def warn_lost(self, name: str, amounts: Iterable[float], why: str, remedy: str) -> None:
        if (amount := math.fsum(amounts)) > 1e-9:
            left = f"{with_unit(figure(amount, 6), self._unit)} of `{name}`"
            message = f"that plan held {left} after `{self._continuation.past.after}`, which now {why}"
            hint = f"It is left out. To use it, {remedy}."
            self._context.findings.warn(Code.UNMATCHED, self._continuation.span, message, hint)
