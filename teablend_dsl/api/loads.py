"""The loads of a plan, for the batch sheets."""

import math
from collections.abc import Collection

from teablend_dsl.diagnostics import Code, Diagnostic, SettingError, ceilings, warning
from teablend_dsl.diagnostics.phrases import literal, ticked
from teablend_dsl.methods.mixer_loads import Scaling, mixer_loads
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.mixer_loads import MixerLoad
from teablend_dsl.results.plan import Plan


def scaling(amount: float | None, loads: int | None) -> Scaling:
    if amount is not None and not (math.isfinite(amount) and 0 < amount <= ceilings.LARGEST_NUMBER):
        raise SettingError(f"no load can make an amount of {literal(amount)}", "Give a number above 0.")
    if loads is not None and not 0 < loads <= ceilings.LARGEST_NUMBER:
        raise SettingError(f"there cannot be {loads} loads", "Give a whole number above 0.")
    return Scaling(amount, loads)


def loads_of(
    plant: Plant, plan: Plan, asked: Scaling, named: Collection[str], are_expected: bool = True
) -> tuple[list[MixerLoad], list[Diagnostic]]:
    """With a warning for each thing that was asked for and could not be done."""
    loads, notes = mixer_loads(plant, plan, asked, named), []
    made = {each.planned.name for each in loads}
    if idle := [
        name for name in dict.fromkeys(map(plant.stated_name, named)) if are_expected and name not in made
    ]:
        message = f"the plan makes no {ticked(idle, 'or')}, so there is no recipe to weigh"
        hint = f'To get one, give it a demand: `--set "{idle[0]}.demand=1000"`.'
        notes.append(warning(Code.NO_EFFECT, None, message, hint))
    # The plan itself has warned of its own part batches.
    is_told = any(each.code is Code.NOT_WEIGHABLE for each in plan.diagnostics)
    for each in loads:
        if each.problem and not (is_told and each.is_as_planned and each.kind == "part batch"):
            message = f"the sheet of `{each.planned.key}` has exact weights, since {each.problem}"
            hint = "Take a larger load, or allow a finer `step`."
            notes.append(warning(Code.NOT_WEIGHABLE, None, message, hint))
    return loads, list(dict.fromkeys(notes))
