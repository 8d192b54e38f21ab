"""Errors that only show when the parts of a plant are read together."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.limits import not_straight
from teablend_dsl.checker.lints.needed_scores import check_scores
from teablend_dsl.checker.lints.network import check_network
from teablend_dsl.checker.lints.tanks import check_tanks
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import exact, listing
from teablend_dsl.plant.forms import COUNTS, DEVIATIONS, OF_QUALITIES, Measure, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.stated import Stated


def check_coherence(plant: Plant, context: Context) -> None:
    check_network(plant, context)
    check_scores(plant, context)
    _check_ratio_qualities(plant, context)
    _check_curves(plant, context)
    if plant.tanks:
        check_tanks(plant, context)


def check_uses(plant: Plant, context: Context) -> None:
    """With places, these depend on each site's own values."""
    for process in plant.processes.values():
        _overtime_costs(process, plant, context)
    for measure, up, down, span in plant.measures_in_use():
        with context.findings:
            _check_applies(measure, span, plant, context)
            _check_direction(measure, up, down, span, plant, context)


def _check_curves(plant: Plant, context: Context) -> None:
    curved = [
        (each.subject, goal.span)
        for goal in plant.all_objectives
        for each in goal.form.leaves()
        if each.kind in OF_QUALITIES
    ]
    curved += [
        (target.quality, target.value.span)
        for product in plant.products.values()
        for target in product.targets
    ]
    for quality, span in curved:
        if quality in plant.blending:
            context.findings.add(not_straight(str(quality), span).diagnostics[0])


def _check_ratio_qualities(plant: Plant, context: Context) -> None:
    for process in plant.processes.values():
        for quality in process.recoveries.keys() & plant.of_blend.keys():
            message = f"`{quality}` is a ratio of the blend's averages, so it takes no `recovery`"
            hint = "State its scores as weighed, with no `of`, or put the recovery on its inputs."
            context.findings.error(Code.FIELDS_DISAGREE, process.span, message, hint)
    for quality in context.scored.intersection(context.on_blend):
        message = (
            f"`{quality}` is computed from the blend's averages, so the sources' scores for it are unused"
        )
        context.findings.warn(Code.NO_EFFECT, context.on_blend[quality].span, message, "Remove those scores.")


def _overtime_costs(process: Process, plant: Plant, context: Context) -> None:
    regular, overtime = process.costs, process.overtime_costs
    pairs: dict[tuple[Stated | None, Stated | None], str] = {}
    if not any(overtime):
        return
    if any(regular[1:]) or any(overtime[1:]):
        for name in process.gives:
            pairs.setdefault((regular.stated(name, ""), overtime.stated(name, "")), f" for `{name}`")
        for product in plant.blends.values():
            for name in product.ingredients if process.name in product.route else ():
                pair = regular.stated(name, product.name), overtime.stated(name, product.name)
                if pair not in pairs and any(
                    s is process for s in plant.steps(plant.materials[name], product)
                ):
                    pairs[pair] = f" for `{name}` in `{product.name}`"
    else:
        pairs[regular.plain, overtime.plain] = ""
    for (cost, dearer), case in pairs.items():
        if cost and dearer:
            for low, high in zip(cost.values, dearer.values, strict=True):
                if high < low:
                    message = f"overtime in `{process.name}` costs {exact(high)}{case}"
                    message += f", below its cost of {exact(low)}"
                    hint = "`overtime_cost` is the whole cost of a unit in overtime, not the extra."
                    context.findings.error(Code.FIELDS_DISAGREE, dearer.span, message, hint, cost.span)
                    break


def _check_applies(measure: Measure, span: Span, plant: Plant, context: Context) -> None:
    kind, product = measure.kind, measure.product
    process = str(product if kind is MeasureKind.TAKEN else measure.subject)
    giving = [bool(plant.processes[each].gives) for each in plant.running(process, None)]
    if kind is MeasureKind.TAKEN and giving and not any(giving) and "gives" not in context.invalid:
        hint = f"For the input of a step on a route, write `load({product})`."
        raise Mistake(
            Code.MISPLACED_MEASURE,
            span,
            f"process `{product}` has no `gives`, so it takes nothing itself",
            hint,
        )
    if kind in (MeasureKind.LOAD, MeasureKind.OVERTIME) and product and any(giving):
        message = f"process `{measure.subject}` gives streams, so it works for no one product"
        raise Mistake(Code.MISPLACED_MEASURE, span, message, "Write this at top level, with no product.")
    if (
        kind is MeasureKind.STOCK
        and measure.subject in plant.stated_names(plant.mixes)
        and plant.members(measure.subject).isdisjoint(plant.tanks)
    ):
        message = f"mix `{measure.subject}` has no `storage`, so none of it is kept"
        raise Mistake(Code.MISPLACED_MEASURE, span, message, "Give it one, which makes it a tank.")
    if kind is MeasureKind.SPEND and product:
        for name in plant.counted(measure):
            if plant.materials[name].price_steps and any(
                name in each.ingredients for each in plant.covered(measure)
            ):
                message = (
                    f"the price of `{name}` depends on how much is bought, "
                    "so one product's spend is not linear"
                )
                raise Mistake(Code.NOT_LINEAR, span, message, f"Limit `spend({name})` at top level.")
    if kind is MeasureKind.CHANGE:
        for blend in plant.covered(measure):
            if blend.name in context.invalid or not (blend.current or product):
                continue
            if not blend.current:
                raise Mistake(
                    Code.MISPLACED_MEASURE,
                    span,
                    f"`{blend.name}` has no current recipe",
                    "Add `current { … }`.",
                )
            if not blend.fixed:
                why = (
                    "has `storage`"
                    if blend.storage
                    else "has a free amount"
                    if blend.why_free
                    else "has none"
                )
                message = f"`change` needs an exact demand, and `{blend.name}` {why}"
                raise Mistake(
                    Code.FREE_AMOUNT,
                    span,
                    message,
                    "For a stored product, it can only stand alone in a limit: `limit change <= 10%`."
                    if blend.storage
                    else blend.to_fix("Give it an exact `demand`."),
                )


def _check_direction(
    measure: Measure, up: bool, down: bool, span: Span, plant: Plant, context: Context
) -> None:
    kind = measure.kind
    if (kind is MeasureKind.MOST and up) or (kind is MeasureKind.LEAST and down):
        way, hint = "more", "It can be minimised, or capped with `<=`. For one side, write a plain limit."
        if kind is MeasureKind.LEAST:
            way, hint = "less", "It can be maximised, or given a floor with `>=`."
        message = (
            f"this asks for {way} of `{measure.subject}(…)`, which any one of its sides could give, "
            "so it is not linear"
        )
        raise Mistake(Code.PUSHED_UP, span, message, hint)
    if (kind is MeasureKind.HIGHEST and up) or (kind is MeasureKind.LOWEST and down):
        way, other = ("more", "lowest") if kind is MeasureKind.HIGHEST else ("less", "highest")
        message = (
            f"this asks for {way} of `{kind}(…)`, which any one scenario could give, so it is not linear"
        )
        raise Mistake(Code.PUSHED_UP, span, message, f"To guard against the worst, write `{other}`.")
    if up and kind in (*DEVIATIONS, MeasureKind.CHANGE, MeasureKind.STRETCH):
        hint = "Minimise it or cap it with `<=`." + (
            " Put a floor on a quality instead." if kind in DEVIATIONS else ""
        )
        raise Mistake(Code.PUSHED_UP, span, f"this asks for more `{kind}`, which is not linear", hint)
    if up and kind in COUNTS:
        _check_count(measure, span, plant, context)
    if up and kind in (MeasureKind.COST, MeasureKind.SPEND):
        _check_fixed_costs(measure, span, plant)


def _check_fixed_costs(measure: Measure, span: Span, plant: Plant) -> None:
    steps = (plant.materials[name].price_steps for name in plant.counted(measure))
    doubtful: list[Stated | None] = [each.steps[0][0] for each in steps if each and each.is_for_all_units]
    if measure.kind is MeasureKind.COST:
        sources = plant.sources.values()
        doubtful += [process.setup_cost for process in plant.processes.values()]
        doubtful += [each.open_cost for each in sources]
        doubtful += [
            cost for each in plant.geography.lanes.values() for cost in (each.setup_cost, each.load_cost)
        ]
        doubtful += [
            each.order_cost for each in sources if not (each.min_order and min(each.min_order.values))
        ]
    if stated := next((cost for cost in doubtful if cost and any(cost.values)), None):
        message = (
            f"`{measure.kind}` is pushed up here, and a fixed cost could be paid with nothing bought or run"
        )
        hint = "Put the floor on an amount, such as `bought(x)`."
        raise Mistake(Code.PUSHED_UP, span, message, hint, stated.span)


def _check_count(measure: Measure, span: Span, plant: Plant, context: Context) -> None:
    members = plant.counted(measure)
    lacking = [
        blend.name
        for blend in plant.drawing(measure)
        if not (blend.min_use and min(blend.min_use.values) > 0)
        and not members.isdisjoint(blend.ingredients)
        and blend.name not in context.invalid
    ]
    takers = (
        []
        if measure.product
        else [each.name for each in plant.processes.values() if members & each.gives.keys()]
    )
    if lacking or takers:
        hint = (
            f"Add a `min_use` above 0 to {listing(lacking)}."
            if lacking
            else "Put a floor on `used(x)` instead."
        )
        raise Mistake(
            Code.PUSHED_UP,
            span,
            f"`{span.text}` is pushed up here, and a mere trace of a source would count",
            hint,
        )
