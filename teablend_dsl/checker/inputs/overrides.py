"""Values given from outside the model, such as `--set season=9000`."""

from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import TypeAlias

from teablend_dsl.checker.names import Names
from teablend_dsl.checker.values.numbers import Numbers
from teablend_dsl.diagnostics import Findings, ModelError, SettingError
from teablend_dsl.diagnostics.phrases import listing, suggest
from teablend_dsl.plant.units import unit_named
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse

Override: TypeAlias = float | str | Sequence[float]


def _expression(text: str, place: str) -> nodes.Expr:
    hint = "Write it as in a model: `8800`, `0.4` or `40%`."
    try:
        declarations = parse(f"let x = {text}", place)
    except ModelError as error:
        found = error.diagnostics[0]
        hint = found.hint if "is not a number" in found.message else hint
        declarations = []
    if len(declarations) != 1 or not isinstance(declarations[0], nodes.Let):
        raise SettingError(f"{place} needs a number, not `{text}`", hint)
    return declarations[0].value


def read_numbers(text: str, place: str) -> tuple[float, ...]:
    """One number, or a list, with arithmetic but no names."""
    findings = Findings()
    with findings:
        return Numbers(Names(findings), findings).evaluate(_expression(text, place)).values
    raise SettingError(
        f"{place} needs a number, not `{text}`", "Write it as in a model: `8800`, `0.4` or `40%`."
    )


def read_number(text: str, place: str) -> float:
    first, *more = read_numbers(text, place)
    if more:
        raise SettingError(f"{place} needs one number, not a list", "Leave out the brackets.")
    return first


def overridden(lets: Mapping[str, nodes.Expr], overrides: Mapping[str, Override]) -> dict[str, nodes.Expr]:
    result = dict(lets)
    for name, value in overrides.items():
        if name in lets:
            result[name] = _expression(override_text(value), f"--set {name}")
            check_names(name, result[name], lets)
        elif "." not in name:
            others = (
                f"It has {listing(list(lets))}." if lets else f"Declare it there first: `let {name} = 1`."
            )
            hint = suggest(name, lets, f"{others} For a field, write `NAME.FIELD`, as in `Maize.price`.")
            raise SettingError(f"the model has no `let` named `{name}`", hint)
    return result


def override_text(value: Override) -> str:
    if isinstance(value, Real | int | float):
        return repr(float(value))
    return value if isinstance(value, str) else repr([float(item) for item in value])


def check_names(name: str, expr: nodes.Expr, lets: Collection[str]) -> None:
    if any(used.text not in lets and not unit_named(used.text) for used in nodes.names_in(expr)):
        raise SettingError(
            f"`{name}` needs a number, not `{expr.span.text}`", "Use numbers and the model's `let` names."
        )
