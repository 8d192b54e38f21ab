"""The chance of each scenario."""

import math
from collections.abc import Sequence

from teablend_dsl.checker.blocks.fields import stated_twice
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import percent, ticked
from teablend_dsl.syntax import nodes

# Three times 33.3% is meant as a third each.
_ROUNDING = 0.002


def is_chance(change: nodes.Change, context: Context) -> bool:
    """`chance = 0.3` is one too, unless the model has a `let` of that name."""
    is_let = change.has_sign and context.symbols.kind("chance") == "let"
    return change.target.text == "chance" and not is_let


def chances_of(scenarios: Sequence[nodes.Scenario], context: Context) -> list[float]:
    stated = [_chance(each, context) for each in scenarios]
    known = [each for each in stated if each is not None]
    if not known:
        return [1 / len(scenarios)] * len(scenarios)
    whole = math.fsum(known)
    if lacking := [each.name for each, chance in zip(scenarios, stated, strict=True) if chance is None]:
        message = (
            f"{ticked(each.text for each in lacking)} {'has' if len(lacking) == 1 else 'have'} no `chance`"
        )
        left = f" The others leave {percent(1 - whole, 6)}." if whole < 1 else ""
        raise Mistake(
            Code.WRONG_SCENARIO, lacking[0].span, message, f"Give every scenario one, or none.{left}"
        )
    if abs(whole - 1) > _ROUNDING:
        message = f"the chances add up to {percent(whole, 6)}, and not to 100%"
        hint = "Change them until they do. With no `chance` at all, they are equal."
        raise Mistake(Code.WRONG_SCENARIO, scenarios[0].name.span, message, hint)
    return [each if math.isclose(whole, 1) else each / whole for each in known]


def _chance(scenario: nodes.Scenario, context: Context) -> float | None:
    found = [each.field for each in scenario.changes if is_chance(each, context)]
    if not found:
        return None
    if found[1:]:
        raise stated_twice(f"the chance of `{scenario.name.text}`", found[1].span, found[0].span)
    chance, span = context.numbers.evaluate(found[0].values[0]), found[0].values[0].span
    if chance.listed or found[0].suffixes or found[0].scope or found[0].at:
        raise Mistake(Code.WRONG_VALUE, span, "a chance is one number", "Write it as in `chance 30%`.")
    if not 0 <= chance.values[0] <= 1:
        hint = "Write 30% with its sign, or as 0.3." + " Or head the column `chance (%)`." * span.in_table
        raise Mistake(Code.OUT_OF_RANGE, span, "a chance lies between 0 and 100%", hint)
    return chance.values[0]
