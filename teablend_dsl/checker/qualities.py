"""Checks what follows a quality's name: a formula, a basis or a blending index."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.formulas import FormulaReader, check_names, inputs_of
from teablend_dsl.checker.goals.measures import MeasureReader
from teablend_dsl.diagnostics import Code, Mistake, ceilings
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.qualities import Blending, Computation, as_weighed
from teablend_dsl.plant.stated import Range, Stated
from teablend_dsl.plant.units import FRACTION, Dimension
from teablend_dsl.syntax import nodes


def with_qualities(plant: Plant, declarations: Sequence[nodes.Declaration], context: Context) -> Plant:
    lines = {
        name.text: each for each in declarations if isinstance(each, nodes.Qualities) for name in each.names
    }
    computed: dict[str, Computation] = {}
    blending: dict[str, Blending] = {}
    for quality in _inputs_first(lines, context):
        line, errors = lines[quality], context.findings.errors
        with context.findings:
            if line.blends:
                blending[quality] = _blending(line, context)
            if computation := _computation(quality, line, context):
                computed[quality] = computation
            if line.basis:
                computed[as_weighed(quality)] = _on_basis(quality, line.basis, context)
            if quality in context.on_blend:
                _check_on_blend(quality, blending, context)
            if line.range:
                context.ranges[quality] = _range(quality, line.range, context)
        if context.findings.errors > errors:
            context.invalid.add(quality)
    of_blend = {}
    for quality in (each for each in (*context.on_blend, *context.bases) if each not in context.invalid):
        of_blend[quality] = MeasureReader(context, "", {}).average(quality, lines[quality].names[0].span)[:2]
    names = [
        each
        for name in plant.qualities
        for each in ((name, as_weighed(name)) if name in context.bases else (name,))
    ]
    return replace(
        plant,
        qualities=tuple(names),
        computed=computed,
        blending=blending,
        of_blend=of_blend,
        bases=context.bases,
    )


def _inputs_first(lines: Mapping[str, nodes.Qualities], context: Context) -> Iterator[str]:
    inputs = {
        quality: [
            *(inputs_of(line.formula, context) if line.formula else ()),
            *([context.symbol(line.basis)] if line.basis else ()),
        ]
        for quality, line in lines.items()
    }
    depths: dict[str, int] = {}
    while True:
        try:
            order = list(TopologicalSorter(inputs).static_order())
            break
        except CycleError as error:
            _refuse_depth(error.args[1][0], lines, context)
            inputs[error.args[1][0]] = []
    for quality in order:
        depths[quality] = 1 + max((depths[each] for each in inputs.get(quality, ())), default=0)
        if depths[quality] == ceilings.NESTING + 1:
            _refuse_depth(quality, lines, context)
        if not context.invalid.isdisjoint(inputs.get(quality, ())):
            context.invalid.add(quality)
        if quality in lines and quality not in context.invalid:
            yield quality


def _refuse_depth(quality: str, lines: Mapping[str, nodes.Qualities], context: Context) -> None:
    line = lines[quality]
    message = f"`{quality}` is computed from itself, or through too many others"
    span = (line.formula or line.basis or line.names[0]).span
    context.findings.error(Code.LET_CYCLE, span, message, "Compute it from plain scores.")
    context.invalid.add(quality)


def _computation(quality: str, line: nodes.Qualities, context: Context) -> Computation | None:
    """None for a quality with no formula, and for one that no single source has a score of."""
    if not line.formula:
        if line.on:
            hint = f"Write `quality {quoted(quality)} = … on {line.on.text}`."
            raise Mistake(Code.FIELDS_DISAGREE, line.on.span, "`on` belongs after a formula", hint)
        return None
    if line.default or len(line.names) > 1:
        hint = "Give it a line of its own. A default belongs to the qualities that it is computed from."
        message = "a computed quality stands alone, with no default"
        raise Mistake(Code.FIELDS_DISAGREE, line.names[0].span, message, hint)
    check_names(line.formula, context)
    units, inputs = context.quality_units, inputs_of(line.formula, context)
    formula = FormulaReader(context, units.units.get(quality)).formula(quality, line.formula)
    if quality not in units.units:
        units.inherit(quality, formula.scale)
    is_on_blend = bool(line.on and line.on.text == "blend")
    if is_on_blend and (
        not formula.is_linear or any(each in context.on_blend or each in context.bases for each in inputs)
    ):
        if line.basis or line.blends:
            message = "a quality `on blend` takes no `of` and no `blends`"
            raise Mistake(Code.FIELDS_DISAGREE, line.formula.span, message, "Put those on its inputs.")
        context.on_blend[quality] = line.formula
        return None
    _check_on_source(quality, line, inputs, formula.is_linear, context)
    return Computation(tuple(formula.steps), line.formula.span)


def _check_on_source(
    quality: str, line: nodes.Qualities, inputs: Sequence[str], is_linear: bool, context: Context
) -> None:
    assert line.formula
    span, findings = line.formula.span, context.findings
    for name in inputs:
        if name in context.on_blend:
            message = f"`{name}` is computed from the blend's averages, so no source has a score for it"
            raise Mistake(Code.FIELDS_DISAGREE, span, message, "Add `on blend` here too.")
        if (basis := context.bases.get(name)) and not line.basis and basis not in inputs:
            message = f"`{name}` is for each unit of `{basis}`, and `{quality}` is averaged as weighed"
            hint = f"Add `of {quoted(basis)}` to `{quality}`, or multiply by `{basis}`."
            findings.warn(Code.UNCLEAR_BASIS, span, message, hint)
    if not is_linear and not line.on:
        message = (
            f"`{quality}` is computed for each source and then averaged, "
            "which is not what the formula gives for the blend's own averages"
        )
        hint = "Which is meant? After the formula, write `on blend`, as for a modulus, or `on source`."
        findings.warn(Code.UNCLEAR_BASIS, span, message, hint)


def _check_on_blend(quality: str, blending: Mapping[str, Blending], context: Context) -> None:
    formula = context.on_blend[quality]
    ratio = MeasureReader(context, "", {}).average(quality, formula.span)
    for measure in (each for form in ratio[:2] if form for each in form.terms):
        if measure.arguments or measure.subject in blending:
            message = f"`on blend` takes one sum of qualities over another, and no `{measure.subject}`"
            raise Mistake(Code.NOT_LINEAR, formula.span, message, "Write a limit on it in the product.")


def _on_basis(quality: str, basis: nodes.Name, context: Context) -> Computation:
    """The formula of the same quality for each unit as weighed."""
    name, units = context.symbols.resolve(basis, "quality"), context.quality_units
    unit = units.scale(name).unit or FRACTION
    if unit.dimension is not Dimension.PART or name in context.bases or name in context.on_blend:
        message = f"`{name}` is not a part of the mass, so nothing can be for each unit of it"
        raise Mistake(Code.FIELDS_DISAGREE, basis.span, message, "Name a quality such as dry matter.")
    units.check_are_fractions(units.scale(name), basis.span)
    if quality not in context.bases:  # each scenario comes by here again
        context.symbols.declare(basis._replace(text=as_weighed(quality)), "quality")
    units.inherit(as_weighed(quality), units.scale(quality))
    context.bases[quality] = name
    size = Stated(context.each_period(unit.size), basis.span)
    return Computation((quality, name, ("*", 2), size, ("*", 2)), basis.span)


def _blending(line: nodes.Qualities, context: Context) -> Blending:
    if line.basis:
        message = "a quality that blends by an index takes no `of`"
        raise Mistake(Code.FIELDS_DISAGREE, line.basis.span, message, "Remove one of the two.")
    if line.power is None:
        return Blending(0.0)
    power = context.numbers.evaluate(line.power)
    if power.listed or not 0 < abs(power.values[0]) <= 10:
        hint = "Write one number from -10 to 10. In place of 0, write `blends log`."
        raise Mistake(Code.OUT_OF_RANGE, line.power.span, "a quality cannot blend by this power", hint)
    return Blending(power.values[0])


def _range(quality: str, ends: nodes.Between, context: Context) -> Range:
    if quality in context.on_blend:
        message = f"no source has a score for `{quality}`, so it takes no `range`"
        raise Mistake(Code.FIELDS_DISAGREE, ends.span, message, "To keep a blend within it, write a `limit`.")
    low, high = (
        context.stated(end, quality).values if end else context.each_period(otherwise)
        for end, otherwise in ((ends.low, -math.inf), (ends.high, math.inf))
    )
    if any(least > most for least, most in zip(low, high, strict=True)):
        raise Mistake(
            Code.OUT_OF_RANGE, ends.span, "this range runs backwards", "Put the smaller number first."
        )
    return Range(low, high, ends.span)
