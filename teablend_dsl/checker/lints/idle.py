"""Warnings of what is declared and can have no effect."""

from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.plant.forms import DEVIATIONS, MeasureKind
from teablend_dsl.plant.materials import MaterialKind
from teablend_dsl.plant.plant import Plant


def warn_of_idle_parts(plant: Plant, findings: Findings) -> None:
    for lint in (_idle_materials, _idle_processes, _idle_targets, _idle_loading, _nothing_to_make):
        lint(plant, findings)


def _idle_materials(plant: Plant, findings: Findings) -> None:
    reaching = {name for blend in plant.blends.values() for name in blend.ingredients}
    reaching.update(name for process in plant.processes.values() for name in process.gives)
    given = {
        name for process in plant.processes.values() for parts in process.gives.values() for name in parts
    }
    for each in plant.materials.values():
        if each.name not in reaching and not (each.surplus and each.kind is MaterialKind.STREAM):
            hint = "Check its `only` and `enters after`."
            if each.kind is MaterialKind.STREAM:
                hint = "So what gives it cannot run. If it may be thrown away, give it `surplus 0`."
            findings.warn(
                Code.NO_EFFECT, each.span, f"{each.kind} `{each.name}` can go into no product", hint
            )
        if each.kind is MaterialKind.STREAM and each.name not in given and not each.storage:
            findings.warn(
                Code.NO_EFFECT, each.span, f"no process gives stream `{each.name}`", "Add it to a `gives`."
            )


def _idle_processes(plant: Plant, findings: Findings) -> None:
    routed = {name for blend in plant.blends.values() for name in blend.route}
    for process in plant.processes.values():
        if process.name not in routed and not process.gives:
            message = f"process `{process.name}` is in no product's route, so its yield and cost never apply"
            findings.warn(Code.NO_EFFECT, process.span, message, "Add it to a `route`, or remove it.")


def _idle_targets(plant: Plant, findings: Findings) -> None:
    in_play = {measure for measure, *_ in plant.measures_in_use()}
    aimed = next((product for product in plant.products.values() if product.targets), None)
    if aimed and not any(measure.kind in DEVIATIONS for measure in in_play):
        message = "no objective or limit uses `deviation`, so the targets do not steer the plan"
        findings.warn(Code.NO_EFFECT, aimed.targets[0].value.span, message, "Add `minimize deviation`.")


def _idle_loading(plant: Plant, findings: Findings) -> None:
    for blend in plant.blends.values():
        for key, names in (("load_order", blend.load_order), ("in_vessel", blend.in_vessel)):
            # Of a group, some members may well be kept out.
            alone = [each for each in names if not any(each in group for group in plant.groups.values())]
            if unused := sorted(
                {*(alone if {*names} & {*blend.ingredients} else names)} - {*blend.ingredients}
            ):
                message = f"the `{key}` of `{blend.name}` names {ticked(unused)}, which cannot go into it"
                findings.warn(Code.NO_EFFECT, blend.span, message, "Check its `only`, or take the name out.")


def _nothing_to_make(plant: Plant, findings: Findings) -> None:
    """Said only where it is sure: nothing asks for a product, and nothing has to be used up."""
    if any(each.price or each.demand or each.storage for each in plant.products.values()):
        return
    for each in plant.materials.values():
        is_forced = any(
            ends and any(ends.low) for ends in (each.supply, each.supply_overall, *each.supply_for.values())
        )
        if is_forced or each.storage or each.surplus or any(min(price.values) < 0 for price in each.prices):
            return
    for measure, up, down, _ in plant.measures_in_use():
        is_wanted = up or (down and measure.kind is MeasureKind.TOTAL and _may_be_negative(plant))
        if is_wanted and not measure.is_average and measure.kind is not MeasureKind.REVENUE:
            return
    message = "no product has a demand or a price, so the best plan makes nothing"
    findings.warn(Code.NO_EFFECT, next(iter(plant.products.values())).span, message, "Add `demand 100`.")


def _may_be_negative(plant: Plant) -> bool:
    tables = (
        scores for each in plant.materials.values() for scores in (each.scores, *each.scores_for.values())
    )
    return bool(plant.computed) or any(min(values) < 0 for scores in tables for values in scores.values())
