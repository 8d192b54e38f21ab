"""Checks a `process` block."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.fields import Fields, stated_twice
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.plant.plant import Narrowed, Process, Stated
from teablend_dsl.syntax import nodes

FIELDS = ("yield", "cost", "capacity", "overtime", "overtime_cost", "setup_cost", "only")


def check_process(block: nodes.Block, context: Context) -> Process:
    name, span = block.name
    fields = Fields(context, f"process `{name}`", block.items, FIELDS, ("yield", "cost", "overtime_cost"))
    if (overtime := fields.get("overtime")) and "capacity" not in fields.mentioned:
        message = f"process `{name}` has `overtime` but no `capacity`"
        hint = "Add the capacity in regular time, which overtime comes on top of."
        context.findings.error(Code.FIELDS_DISAGREE, overtime.span, message, hint)
    return Process(
        name,
        span,
        _narrowed(fields, "yield"),
        _narrowed(fields, "cost"),
        _narrowed(fields, "overtime_cost"),
        fields.number("capacity"),
        fields.number("overtime"),
        fields.number("setup_cost"),
        fields.only_sources(),
    )


def _narrowed(fields: Fields, key: str) -> Narrowed:
    context = fields.context
    read = fields.read_yield if key == "yield" else fields.read_number
    plain = None
    if field := fields.get(key):
        with context.findings:
            plain = read(field)
    by_name: dict[str, dict[str, Stated]] = {"source": {}, "group": {}, "product": {}}
    by_pair: dict[tuple[str, str], Stated] = {}
    for field, scope in fields.narrowed(key):
        with context.findings:
            stated = read(field)
            if scope.product:
                source = context.materials.resolve(scope.subject, "source")
                first = by_pair.setdefault(
                    (source, context.materials.resolve(scope.product, "product")), stated
                )
            else:
                subject = context.materials.resolve(scope.subject, "source", "group", "product")
                first = by_name[str(context.materials.kind(subject))].setdefault(subject, stated)
            if first is not stated:
                raise stated_twice(f"`{key}` for `{scope.subject.text}`", stated.span, first.span)
    by_source = _spread(context, key, by_name["group"], by_name["source"])
    return Narrowed(plain, by_name["product"], by_source, by_pair)


def _spread(
    context: Context, key: str, by_group: dict[str, Stated], own: dict[str, Stated]
) -> dict[str, Stated]:
    through: dict[str, str] = {}
    for group, stated in by_group.items():
        with context.findings:
            for source in sorted(context.groups[group] - own.keys()):
                other = through.setdefault(source, group)
                if by_group[other].values != stated.values:
                    message = f"`{source}` is in both `{other}` and `{group}`, and their `{key}` differs"
                    hint = f"Settle it with a `{key} ... for {source}` of its own."
                    raise Mistake(Code.GROUPS_DISAGREE, stated.span, message, hint, by_group[other].span)
    return {source: by_group[group] for source, group in through.items()} | own
