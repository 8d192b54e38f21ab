"""Reads a call, such as `used(soy, feed)`, into a measure."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.names import Names
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.language.calls import CALLS, CallRule
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.syntax import nodes

_ORIGINS = ("source", "group", "stream")
_OF_THE_PLANT = (MeasureKind.BOUGHT, MeasureKind.STOCK, MeasureKind.GIVEN, MeasureKind.SURPLUS)
_OF_PLACES = (MeasureKind.SHIPPED, MeasureKind.OPEN)


def measure_of(call: nodes.Call, product: str | None, context: Context) -> Measure:
    """`product` is the one in whose block the call stands."""
    name = call.function.text
    if name not in CALLS:
        hint = context.findings.suggest(name, CALLS, f"The measures are {listing(list(CALLS), most=20)}.")
        raise Mistake(Code.UNKNOWN_NAME, call.function.span, f"there is no measure `{name}`", hint)
    rule, kind = CALLS[name], MeasureKind(name)
    arguments = [each for each in call.arguments if isinstance(each, nodes.Name)]
    are_names, origin = len(arguments) == len(call.arguments), None
    for number in (each for each in call.arguments if isinstance(each, nodes.Number)):
        message = f"`{number.span.text}` is a number here, and `{name}` takes a name"
        raise Mistake(
            Code.WRONG_VALUE, number.span, message, f'Put the name in quotes: "{number.span.text}".'
        )
    if kind in _OF_PLACES:
        return _of_places(kind, arguments if are_names else None, call, context)
    if kind is MeasureKind.TOTAL and len(arguments) > 1 and _kind_of(arguments[1], context) in _ORIGINS:
        origin = context.materials.resolve(arguments.pop(1), *_ORIGINS)
    if rule.takes_product and arguments and _ends_in_product(arguments, rule, context):
        last = arguments.pop()
        found = context.materials.find(last)
        if (
            kind is MeasureKind.USED
            and not (found and found[0] in ("product", "mix"))
            and context.processes.find(last)
        ):
            kind, product = MeasureKind.TAKEN, context.processes.resolve(last, "process")
        else:
            may_be_origin = kind is MeasureKind.TOTAL and not origin
            product = context.materials.resolve(last, "product", "mix", *(_ORIGINS if may_be_origin else ()))
    if not are_names or len(arguments) > bool(rule.subject) or (rule.needs_subject and not arguments):
        shape = [*(word.upper() for word in rule.subject[:1]), *(["PRODUCT"] if rule.takes_product else [])]
        hint = f"Write `{name}({', '.join(shape)})`." + (
            " The product may be left out." if rule.takes_product else ""
        )
        raise Mistake(Code.WRONG_VALUE, call.span, f"these are not the arguments of `{name}`", hint)
    homes: dict[tuple[str, ...], Names] = {("quality",): context.symbols, ("process",): context.processes}
    names = homes.get(rule.subject, context.materials)
    subject = names.resolve(arguments[0], *rule.subject) if arguments else None
    return Measure(kind, subject, None if kind in _OF_THE_PLANT else product, origin=origin)


def _of_places(
    kind: MeasureKind, names: list[nodes.Name] | None, call: nodes.Call, context: Context
) -> Measure:
    if kind is MeasureKind.OPEN and names and len(names) == 1:
        return Measure(kind, context.places.resolve(names[0], "site", "depot"))
    if kind is MeasureKind.SHIPPED and names is not None and len(names) <= 3:
        if not any(context.places.of_kind(*PLACES)):
            hint = "Declare them: `site north` and `lane north -> coast`."
            raise Mistake(Code.UNKNOWN_NAME, call.span, "nothing is shipped in a model with no places", hint)
        item = context.materials.resolve(names[0], *CALLS[kind].subject) if len(names) % 2 else None
        ends = [context.places.resolve(each, *PLACES) for each in names[len(names) % 2 :]]
        return Measure(kind, item, place=ends[0], destination=ends[1]) if ends else Measure(kind, item)
    hint = (
        "Write `open(PLACE)`."
        if kind is MeasureKind.OPEN
        else "Write `shipped(x)`, or `shipped(x, FROM, TO)`."
    )
    raise Mistake(Code.WRONG_VALUE, call.span, f"these are not the arguments of `{kind}`", hint)


def _kind_of(name: nodes.Name, context: Context) -> str | None:
    found = context.materials.find(name)
    return found[0] if found else None


def for_each_member(expr: nodes.Expr, context: Context) -> list[nodes.Expr]:
    """The expression with each member in the place of the one group that it names. Else it is as it was."""
    named = [each for each in nodes.leaves(expr, through_calls=True) if isinstance(each, nodes.Name)]
    in_calls = [
        each for each in named if each not in nodes.names_in(expr) and _kind_of(each, context) == "group"
    ]
    groups = {context.materials.resolve(each, "group") for each in in_calls}
    if len(groups) != 1:
        return [expr]
    members = context.groups[groups.pop()]
    return [
        nodes.with_leaves(expr, {each: each._replace(text=name) for each in in_calls})
        for name in context.materials.of_kind("source", "stream")
        if name in members
    ]


def _ends_in_product(arguments: list[nodes.Name], rule: CallRule, context: Context) -> bool:
    found = context.materials.find(arguments[0])
    return (
        not rule.subject
        or len(arguments) > 1
        or ("source" in rule.subject and bool(found and found[0] == "product"))
    )
