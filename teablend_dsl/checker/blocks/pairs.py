"""Reads the names and numbers of `gives`, `recipe`, `current` and `ageing`, and the `for`s of a field."""

from collections.abc import Callable, Collection, Iterable, Mapping

from teablend_dsl.checker.blocks.fields import Fields, stated_twice, suffixes_of
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.language.calls import INGREDIENTS
from teablend_dsl.language.schema import Size
from teablend_dsl.plant.stated import ScopedValue, Stated
from teablend_dsl.syntax import nodes


def read_pairs(
    fields: Fields, items: Iterable[nodes.Scores], resolve: Callable[[nodes.Name], str]
) -> dict[str, Stated]:
    context, found = fields.context, dict[str, Stated]()
    for item in items:
        key = item.key.text
        for name, value, suffixes in item.scores:
            with context.findings:
                suffixes_of(suffixes, (), f"a number in `{key}`")
                text = resolve(name)
                if text in found:
                    raise stated_twice(f"`{text}` in `{key}` of {fields.owner}", value.span, found[text].span)
                is_quality = key in ("ageing", "aging")
                size = Size.AMOUNT if key in ("recipe", "current") else Size.PLAIN
                found[text] = (
                    context.stated(value, text) if is_quality else fields.checked(key, value, size=size)
                )
    return found


def narrowed(context: Context, key: str, stated: Iterable[tuple[nodes.Scope | None, Stated]]) -> ScopedValue:
    plain: dict[str, Stated] = {}
    by_name: dict[str, dict[str, Stated]] = {kind: {} for kind in (*INGREDIENTS, "product")}
    by_pair: dict[tuple[str, str], Stated] = {}
    for scope, value in stated:
        with context.findings:
            if scope is None:
                first = plain.setdefault(key, value)
            elif scope.product:
                source = context.materials.resolve(scope.subject, "source", "stream", "mix")
                first = by_pair.setdefault(
                    (source, context.materials.resolve(scope.product, "product", "mix")), value
                )
            else:
                subject = context.materials.resolve(scope.subject, *INGREDIENTS, "product")
                first = by_name[str(context.materials.kind(subject))].setdefault(subject, value)
            if first is not value:
                raise stated_twice(
                    f"`{key}`" + (f" for `{scope.subject.text}`" if scope else ""), value.span, first.span
                )
    own = by_name["source"] | by_name["stream"] | by_name["mix"]
    through = group_of_each(
        context, key, {name: (each.values, each.span) for name, each in by_name["group"].items()}, own
    )
    by_source = {source: by_name["group"][group] for source, group in through.items()} | own
    # A mix is both an ingredient and something that is made along a route.
    return ScopedValue(plain.get(key), by_name["product"] | by_name["mix"], by_source, by_pair)


def group_of_each(
    context: Context, key: str, by_group: Mapping[str, tuple[object, Span]], own: Collection[str]
) -> dict[str, str]:
    """For each member that has no value of its own, the group that gives it one."""
    through: dict[str, str] = {}
    for group, (value, span) in by_group.items():
        with context.findings:
            for source in sorted(context.groups[group].difference(own)):
                other = through.setdefault(source, group)
                if by_group[other][0] != value:
                    message = f"`{source}` is in both `{other}` and `{group}`, and their `{key}` differs"
                    hint = f"Settle it with a `{key} ... for {source}` of its own."
                    raise Mistake(Code.GROUPS_DISAGREE, span, message, hint, by_group[other][1])
    return through


def narrowed_field(fields: Fields, key: str, read: Callable[[nodes.Field], Stated]) -> ScopedValue:
    stated: list[tuple[nodes.Scope | None, Stated]] = []
    for item in (fields.get(key), *(item for item, _ in fields.narrowed(key))):
        with fields.context.findings:
            stated += [(item.scope, read(item))] if item else []
    return narrowed(fields.context, key, stated)
