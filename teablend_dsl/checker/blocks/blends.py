"""Checks a `product` or a `mix` block."""

from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from teablend_dsl.checker.blocks.fields import Fields, stated_twice
from teablend_dsl.checker.blocks.pairs import narrowed_field, read_pairs
from teablend_dsl.checker.blocks.storage import check_storage
from teablend_dsl.checker.blocks.tanks import check_tank
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings
from teablend_dsl.diagnostics.phrases import listing, quoted
from teablend_dsl.language.schema import Size
from teablend_dsl.plant.blends import Blend, Demand, Target, Within
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.stated import Range, Stated, times
from teablend_dsl.syntax import nodes

_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def check_blend(block: nodes.Block, context: Context, materials: Mapping[str, Material]) -> Blend:
    name, span = block.name
    errors, is_mix = context.findings.errors, block.kind == "mix"
    fields = Fields(context, block.kind, f"{block.kind} `{name}`", block.items)
    fields.portions = check_portions(name, fields)
    fields.resolved("at", context.places, "site")
    route = _route(fields)
    only, recipe = fields.only_materials(), _recipe(fields)
    ingredients = tuple(
        each.name
        for each in materials.values()
        if (not (is_mix and each.kind is MaterialKind.MIX) if only is None else each.name in only)
        and (each.only is None or name in each.only)
        and (each.enters_after is None or each.enters_after in route)
    )
    costs = narrowed_field(fields, "cost", fields.read_number)
    blend = Blend(
        name,
        span,
        is_mix,
        tuple(each for each in materials if each in recipe) if recipe else ingredients,
        route,
        recipe,
        min_use=fields.number("min_use"),
        step=fields.number("step"),
        cost=costs.plain,
        cost_for=costs.by_source,
        capacity=fields.number("capacity"),
        load_order=tuple(fields.materials("load_order")),
        in_vessel=frozenset(fields.materials("in_vessel")),
        tank=check_tank(block.name, fields) if is_mix else None,
    )
    for stated in (
        *costs.by_pair.values(),
        *(each for key, each in costs.by_product.items() if key not in materials),
    ):
        message = f"a cost of {fields.owner} is for one of its ingredients"
        context.findings.error(Code.WRONG_VALUE, stated.span, message, "Name a source, stream, group or mix.")
    if not is_mix:
        blend = _as_product(blend, fields)
    unread = (
        key in fields.mentioned and not value
        for key, value in (("demand", blend.demand), ("min_use", blend.min_use))
    )
    if context.findings.errors > errors or any(unread):
        context.invalid.add(name)
    else:
        with context.findings:
            _check_amount(blend, fields)
    if len(set(route)) < len(route) and not recipe:
        _check_entries(blend, context, materials)
    return blend


def _route(fields: Fields) -> tuple[str, ...]:
    context, steps = fields.context, fields.words("route")
    for step in (each for each in steps if context.places.find(each) and not context.processes.find(each)):
        hint = f"For where it may be made, write `at {', '.join(quoted(each.text) for each in steps)}`."
        context.findings.error(Code.WRONG_PLACE, step.span, f"`{step.text}` is a place, not a process", hint)
        return ()
    if (
        len(steps) > 1
        and not steps[0].span.in_table
        and ">" not in (text := steps[0].span.to(steps[-1].span).text)
        and "→" not in text
    ):
        message = f"{fields.owner} passes through {listing([f'`{each.text}`' for each in steps], 'and then')}"
        hint = "If so, write `->` between them. For a choice between plants, declare each as a `site`."
        context.findings.note(Code.WRONG_PLACE, steps[1].span, message, hint)
    return tuple(fields.resolved("route", context.processes, "process"))


def check_demand(fields: Fields) -> tuple[Range | None, Within | None]:
    demand, within = fields.range("demand"), None
    with fields.context.findings:
        within = _within(fields, demand)
    return demand, within


def _as_product(blend: Blend, fields: Fields) -> Blend:
    demand = fields.context.demands.get(blend.name) or Demand(*check_demand(fields))
    return replace(
        blend,
        demand=demand.ends,
        within=demand.within,
        why_free=demand.why_free,
        batch=fields.number("batch"),
        price=fields.number("price", signed=True),
        targets=_targets(fields),
        storage=check_storage(fields),
        change_cost=fields.number("change_cost"),
        portions=fields.portions,
        keeps_recipe=_keeps_recipe(fields),
    )


def check_portions(name: str, fields: Fields) -> Stated | None:
    if not (portions := fields.number("portions")):
        return None
    if min(portions.values) == 0:
        message = f"{fields.owner} has 0 portions, so nothing can be for each of them"
        fields.context.findings.error(
            Code.OUT_OF_RANGE, portions.span, message, "To make none, write `demand 0`."
        )
        return None
    fields.context.portions[name] = portions.values
    return portions


def _keeps_recipe(fields: Fields) -> Span | None:
    if not (field := fields.get("keep")):
        return None
    word = field.values[0].text.casefold() if isinstance(field.values[0], nodes.Name) else ""
    if word == "recipe" or (field.span.in_table and word in _YES):
        return field.span
    if not (field.span.in_table and word in _NO):
        hint = "Write `keep recipe`. In a table, write yes or no."
        fields.context.findings.error(Code.WRONG_VALUE, field.span, "only a recipe can be kept", hint)
    return None


def _recipe(fields: Fields) -> dict[str, float] | None:
    context, items = fields.context, fields.pairs("recipe")
    parts = read_pairs(fields, items, lambda name: context.materials.resolve(name, "source", "stream", "mix"))
    for stated in (stated for stated in parts.values() if stated.listed):
        hint = "Write one number. For a recipe by period, write limits: `limit share(x) == [20%, 30%]`."
        context.findings.error(Code.WRONG_VALUE, stated.span, "a fixed recipe cannot change by period", hint)
    recipe = {name: stated.values[0] for name, stated in parts.items() if stated.values[0]}
    if items and len(parts) == sum(len(item.scores) for item in items) and not recipe:
        context.findings.error(
            Code.WRONG_VALUE, items[0].key.span, "this recipe draws nothing", "Give it an ingredient."
        )
    if items and (span := fields.span_of("only")):
        message = f"{fields.owner} has a fixed recipe, which already says what it uses"
        context.findings.error(Code.FIELDS_DISAGREE, span, message, "Remove the `only`.")
    return recipe or None


def _within(fields: Fields, demand: Range | None) -> Within | None:
    stated, edit = fields.get("demand"), fields.context.edit
    if demand and edit.is_within and edit.is_at(demand.span):
        return Within(tuple(map(min, edit.values, demand.low)), edit.values, False, demand.span)
    if not (stated and stated.suffixes and demand):
        return None
    expr = stated.suffixes[0].value
    if not demand.exact:
        raise Mistake(
            Code.FREE_AMOUNT, expr.span, "`within` needs an exact demand", "Write one number before it."
        )
    ends = (
        (expr.low, expr.high) if isinstance(expr, nodes.Between) else (nodes.Negative(expr, expr.span), expr)
    )
    low, high = (end and fields.checked("within", end, signed=True, size=Size.AMOUNT) for end in ends)
    if not (low and high) or max(low.values) > 0 or min(high.values) < 0:
        hint = (
            "Write `within 1%` for either way, `within 0..1%` for upwards, or `within -1%..0` for downwards."
        )
        raise Mistake(Code.OUT_OF_RANGE, expr.span, "the demand itself must lie within this", hint)
    portions = demand.portions or fields.context.each_period(1.0)
    under, over = (
        tuple(map(abs, times(end.values, demand.low if end.percent else portions))) for end in (low, high)
    )
    # Where nothing is asked for, nothing is made.
    over = tuple(value if amount else 0.0 for value, amount in zip(over, demand.low, strict=True))
    return Within(tuple(map(min, under, demand.low)), over, low.percent or high.percent, expr.span)


def _targets(fields: Fields) -> tuple[Target, ...]:
    context = fields.context
    targets: dict[str, Target] = {}
    for item in fields.items(nodes.Target):
        with context.findings:
            quality = _target_quality(item, context)
            if quality in targets and not _is_of_another_row(item, targets[quality], context):
                raise stated_twice(
                    f"the target for `{quality}`", item.value.span, targets[quality].value.span
                )

            weight = fields.checked("weight", item.weight).values if item.weight else context.each_period(1.0)
            targets[quality] = Target(quality, context.stated(item.value, quality), weight)
            context.note_spelling(quality, targets[quality].value)
    return tuple(targets.values())


def _is_of_another_row(item: nodes.Target, first: Target, context: Context) -> bool:
    """A table with a row for each place repeats what is the same at all of them."""
    is_alike = context.stated(item.value, first.quality).values == first.value.values
    return bool(context.sites_of) and item.span.in_table and is_alike


def _target_quality(target: nodes.Target, context: Context) -> str:
    name = target.quality
    if name.text in context.measure_lets:
        hint = f"Make it one: `quality {quoted(name.text)} = … on blend`."
        raise Mistake(
            Code.UNKNOWN_NAME, name.span, f"`{name.text}` is a `let`, and a target is on a quality", hint
        )
    return context.symbols.resolve(name, "quality")


def _check_amount(product: Blend, fields: Fields) -> None:
    if storage := product.storage:
        spans = {"target": fields.span_of("target"), "keep recipe": product.keeps_recipe}
        spans |= {
            "ageing": product.span if storage.ageing else None,
            "life": storage.life and storage.life.span,
        }
        for key, span in spans.items():
            if span:
                message = f"`{product.name}` has `storage`, so it takes no `{key}`"
                hint = "Remove one of the two. A stored product's limits hold for each period's make."
                raise Mistake(Code.FIELDS_DISAGREE, span, message, hint)
    if product.targets and not (product.demand and product.demand.exact):
        message = f"a target needs an exact demand, and the amount of `{product.name}` is free"
        hint = (
            "Give it an exact `demand`, or write a band instead: "
            f"`limit 3 <= {product.targets[0].quality} <= 5`."
        )
        raise Mistake(Code.FREE_AMOUNT, fields.items(nodes.Target)[0].span, message, hint)
    if product.keeps_recipe and not product.fixed:
        message = (
            f"`keep recipe` needs an exact demand in each period, and the amount of `{product.name}` is free"
        )
        hint = product.to_fix("Write one number, or a list of them.")
        raise Mistake(Code.FREE_AMOUNT, product.keeps_recipe, message, hint)
    if product.batch and not (product.fixed or product.storage):
        message = f"a `batch` needs an exact demand, and the amount of `{product.name}` is free"
        hint = product.to_fix("Write one number, perhaps with `within 1%`.")
        raise Mistake(Code.FREE_AMOUNT, product.batch.span, message, hint)
    if product.batch and min(product.batch.values) == 0:
        raise Mistake(
            Code.OUT_OF_RANGE, product.batch.span, "a batch cannot be 0", "Write its finished amount."
        )


def _check_entries(blend: Blend, context: Context, materials: Mapping[str, Material]) -> None:
    for source in map(materials.__getitem__, blend.ingredients):
        if blend.route.count(source.enters_after) > 1:
            message = f"`{source.name}` enters after `{source.enters_after}`, which this route passes twice"
            hint = "Declare the second pass as a process of its own."
            context.findings.error(Code.FIELDS_DISAGREE, blend.span, message, hint, source.span)


def in_order_of_making(blends: Mapping[str, Blend]) -> dict[str, Blend]:
    """Each mix before all that use it, and then the products."""
    uses = {
        name: [each for each in mix.ingredients if each in blends]
        for name, mix in blends.items()
        if mix.is_mix
    }
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"mix `{circle[0]}` would use itself: {' -> '.join(circle)}"
        raise Mistake(
            Code.LET_CYCLE, blends[circle[0]].span, message, "Take it out of an `only` or a `recipe`."
        ) from None
    ways, depths = dict[str, int](), dict[str, int]()
    for blend in (
        *map(blends.__getitem__, order),
        *(each for each in blends.values() if order and not each.is_mix),
    ):
        ways[blend.name] = sum(ways.get(each, 1) for each in blend.ingredients)
        depths[blend.name] = 1 + max((depths.get(each, 0) for each in blend.ingredients), default=0)
        if depths[blend.name] > ceilings.NESTING or sum(ways.values()) > ceilings.FLOWS:
            message = "mixes are nested too deep, or in too many ways"
            raise Mistake(Code.TOO_LARGE, blend.span, message, "Give each mix and product an `only`.")
    return {name: blends[name] for name in order} | dict(blends)
