"""Opens each store with what the plan that is continued held in it."""

import math
from dataclasses import replace

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.continuation import Continuation
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.plant.materials import Storage
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated


def with_openings(plant: Plant, context: Context) -> Plant:
    if not (continuation := context.continuation):
        return plant
    stores = _Stores(plant, context, continuation)
    materials = {
        name: replace(each, storage=stores.opened(name, each.storage))
        for name, each in plant.materials.items()
    }
    blends = {
        name: replace(each, storage=stores.opened(name, each.storage)) for name, each in plant.blends.items()
    }
    kept = {name for name, each in plant.materials.items() if each.storage or each.is_left_out}
    kept |= {name for name, each in plant.blends.items() if each.storage}
    for name in (name for name in continuation.stock if name not in kept):
        stores.warn_lost(name, math.fsum(continuation.stock[name]), "has no store", "give it a `storage`")
    return replace(plant, materials=materials, blends=blends, past=continuation.past)


class _Stores:
    def __init__(self, plant: Plant, context: Context, continuation: Continuation) -> None:
        self._unit, self._context, self._continuation = plant.settings.unit, context, continuation

    def opened(self, name: str, storage: Storage | None) -> Storage | None:
        """The stock has aged and lost as it would have within one plan. A count is taken as it stands."""
        if not storage:
            return None
        held = [0.0, *(each * (1 - storage.loss) for each in self._continuation.stock.get(name, ()))]
        fresh = [amount for age, amount in enumerate(held) if age <= storage.oldest]
        if not storage.opening:
            self.warn_lost(name, math.fsum(held[len(fresh) :]), "is past its life", "raise its `life`")
        whole = math.fsum(fresh)
        # What is counted where the plan held nothing came in the last period.
        ages = tuple(each / whole for each in fresh) if whole else (0.0, 1.0) if storage.oldest else (1.0,)
        opening = storage.opening or Stated(self._context.each_period(whole), self._continuation.span)
        return storage._replace(opening=opening, opening_ages=ages) if any(opening.values) else storage

    def warn_lost(self, name: str, amount: float, why: str, remedy: str) -> None:
        if amount > 1e-9:
            left = f"{with_unit(figure(amount, 6), self._unit)} of `{name}`"
            message = f"that plan held {left} after `{self._continuation.past.after}`, which now {why}"
            hint = f"It is left out. To use it, {remedy}."
            self._context.findings.warn(Code.UNMATCHED, self._continuation.span, message, hint)
