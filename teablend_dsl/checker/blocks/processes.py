"""Checks a `process` block."""

from teablend_dsl.checker.blocks.fields import Fields, stated_twice
from teablend_dsl.checker.blocks.pairs import group_of_each, narrowed, narrowed_field, read_pairs
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import exact, literal, ticked
from teablend_dsl.language.calls import INGREDIENTS
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.stated import ScopedValue, Series, Stated
from teablend_dsl.syntax import nodes


def check_process(block: nodes.Block, context: Context) -> Process:
    name, span = block.name
    errors = context.findings.errors
    fields = Fields(context, "process", f"process `{name}`", block.items)
    if (overtime := fields.get("overtime")) and "capacity" not in fields.mentioned:
        message = f"process `{name}` has `overtime` but no `capacity`"
        hint = "Add the capacity in regular time, which overtime comes on top of."
        context.findings.error(Code.FIELDS_DISAGREE, overtime.span, message, hint)
    fields.resolved("at", context.places, "site")
    only = fields.only_materials()
    process = Process(
        name,
        span,
        narrowed_field(fields, "yield", fields.read_yield),
        narrowed_field(fields, "cost", fields.read_number),
        narrowed_field(fields, "overtime_cost", fields.read_number),
        fields.number("capacity"),
        fields.number("overtime"),
        fields.number("setup_cost"),
        only,
        _recoveries(fields),
        _gives(fields, only),
    )
    if "gives" in fields.mentioned:
        _check_giving(process, fields)
        if context.findings.errors > errors:
            context.invalid.add("gives")
    return process


def _recoveries(fields: Fields) -> dict[str, ScopedValue]:
    context, stated = fields.context, dict[str, list[tuple[nodes.Scope | None, Stated]]]()
    for item in fields.pairs("recovery"):
        for name, value, _ in item.scores:
            with context.findings:
                quality, part = context.symbols.resolve(name, "quality"), fields.checked("recovery", value)
                if max(part.values) > 2 and not part.percent:
                    message = (
                        f"a recovery of {exact(max(part.values))} means {exact(100 * max(part.values))}%"
                    )
                    raise Mistake(
                        Code.MISSING_PERCENT, part.span, message, f"Write `{literal(max(part.values))}%`."
                    )
                stated.setdefault(quality, []).append((item.scope, part))
    return {quality: narrowed(context, f"recovery {quality}", found) for quality, found in stated.items()}


def _gives(fields: Fields, only: frozenset[str] | None) -> dict[str, dict[str, Series]]:
    context, by_subject = fields.context, dict[str | None, tuple[dict[str, Series], Span]]()
    for item in fields.pairs("gives"):
        with context.findings:
            if item.scope and item.scope.product:
                raise Mistake(
                    Code.WRONG_VALUE, item.scope.product.span, "`gives` is for no product", "Remove `in`."
                )
            subject = context.materials.resolve(item.scope.subject, *INGREDIENTS) if item.scope else None
            if subject in by_subject:
                raise stated_twice(f"this `gives` of {fields.owner}", item.key.span, by_subject[subject][1])
            if subject is None and only is None:
                hint = "Add `for SOURCE`, or give the process an `only`."
                raise Mistake(
                    Code.FIELDS_DISAGREE, item.key.span, f"nothing says what {fields.owner} takes", hint
                )
            parts = read_pairs(fields, [item], lambda name: context.materials.resolve(name, "stream"))
            for part in (part for part in parts.values() if max(part.values) >= 10 and not part.percent):
                message = f"each unit taken gives {exact(max(part.values))} units here"
                context.findings.warn(
                    Code.MISSING_PERCENT, part.span, message, f"Did you mean `{literal(max(part.values))}%`?"
                )
            by_subject[subject] = {stream: part.values for stream, part in parts.items()}, item.key.span
    groups = {name: found for name, found in by_subject.items() if name in context.groups}
    own = {name: name for name in by_subject if name is not None and name not in groups}
    subjects: dict[str, str | None] = dict.fromkeys(only or ()) if None in by_subject else {}
    subjects |= group_of_each(context, "gives", groups, own) | own
    order = context.materials.of_kind("source", "stream", "mix")
    return {name: by_subject[subjects[name]][0] for name in order if name in subjects} if subjects else {}


def _check_giving(process: Process, fields: Fields) -> None:
    context, who = fields.context, f"{fields.owner} gives streams"
    for key in ("yield", "recovery"):
        if span := fields.span_of(key):
            hint = "What it gives already says what is lost, and each stream has scores of its own."
            context.findings.error(Code.FIELDS_DISAGREE, span, f"{who}, so it has no `{key}`", hint)
    if mixes := [name for name in process.gives if context.materials.kind(name) == "mix"]:
        hint = "Let it take the mix's ingredients."
        context.findings.error(
            Code.FIELDS_DISAGREE, process.span, f"{who}, so it cannot take the mix `{mixes[0]}`", hint
        )
    for costs in (process.costs, process.overtime_costs):
        for stated in (*costs.by_product.values(), *costs.by_pair.values()):
            context.findings.error(
                Code.FIELDS_DISAGREE, stated.span, f"{who}, so it works for no product", "Remove the `for`."
            )
    if idle := sorted((process.only or frozenset()).difference(process.gives)) if process.gives else None:
        message = f"{ticked(idle)} in the `only` of {fields.owner} has no `gives`, so it is not taken"
        context.findings.warn(Code.NO_EFFECT, process.span, message, f"Add `gives {{ … }} for {idle[0]}`.")
