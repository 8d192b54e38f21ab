"""The planner's statements, said back in the words of the plant."""

from collections.abc import Mapping, Sequence
from typing import assert_never

from teablend_dsl.diagnostics.phrases import SENSES, figure, listing, literal, percent, plural, with_unit
from teablend_dsl.formulation.algebra.program import Rule, Statement
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.plant.stated import Series
from teablend_dsl.plant.units import rescaled
from teablend_dsl.results.explanation import Repair


def _words(kind: Rule) -> tuple[str, dict[str, str]]:
    """What a statement's number is called, and its sentence for each sense. A limit speaks for itself."""
    match kind:
        case Rule.DEMAND:
            return "demand for {}", {
                "==": "{} needs {}",
                ">=": "{} needs at least {}",
                "<=": "{} sells at most {}",
            }
        case Rule.SUPPLY:
            return "supply of {}", {
                "<=": "{} supplies at most {}",
                ">=": "{} must supply at least {}",
                "==": "{} must supply exactly {}",
            }
        case Rule.CAPACITY:
            return "capacity of {}", {"<=": "{} takes at most {} in regular time"}
        case Rule.OVERTIME:
            return "overtime of {}", {"<=": "{} takes at most {} in overtime"}
        case Rule.MIX_CAPACITY:
            return "capacity of {}", {"<=": "{} holds at most {}"}
        case Rule.SITE:
            return "capacity of {}", {"<=": "{} makes at most {}"}
        case Rule.DEPOT:
            return "capacity of {}", {"<=": "{} buys and receives at most {}"}
        case Rule.LANE:
            return "capacity of the lane {}", {"<=": "the lane {} carries at most {}"}
        case Rule.STORAGE:
            return "storage of {}", {"<=": "the store of {} holds at most {}"}
        case Rule.OPENING:
            return "opening stock of {}", {">=": "{} opens with a stock of {}"}
        case Rule.CLOSING:
            return "closing stock of {}", {">=": "{} must end with a stock of {}"}
        case Rule.LIFE:
            return "life of {}", {"<=": "{} keeps for {}"}
        case Rule.MIN_ORDER:
            return "minimum order of {}", {">=": "{} sells no less than {} at a time"}
        case Rule.LOT:
            return "lot of {}", {"==": "{} comes in whole lots of {}"}
        case Rule.MIN_USE:
            return "minimum use in {}", {">=": "{} takes at least {} of each source that it uses"}
        case Rule.STEP:
            return "step of {}", {"==": "{} is weighed in whole steps of {}"}
        case Rule.SURPLUS:
            return "surplus of {}", {"<=": "all of {} that is given must be used up"}
        case Rule.RECIPE:
            return "recipe of {}", {"==": "{} has a fixed recipe"}
        case Rule.KEEP:
            return "kept recipe of {}", {"==": "{} keeps one recipe"}
        case Rule.SHARING:
            return "sharing of {}", {"==": "{} has one recipe for all that share it"}
        case Rule.HEEL:
            return "heel of {}", {"==": "the heel in {} mixes with all that is added"}
        case Rule.COMMITMENT:
            return "commitment of {}", {"==": "`commit {}` asks for the same decision"}
        case Rule.WITHIN:
            return "allowed miss of the demand for {}", {}
        case Rule.STREAM:
            return "extra {}", {}
        case Rule.LIMIT | Rule.CONFIDENCE | Rule.BOUND:
            return "{}", {}
    assert_never(kind)


_GIVING_UP = {
    Rule.SURPLUS: "give the stream {} `surplus 0`, so that what is left of it may be got rid of",
    Rule.RECIPE: "let the recipe of {} vary",
    Rule.KEEP: "let the recipe of {} change from one period to the next",
    Rule.COMMITMENT: "leave out `commit {}`, so that it is decided once the scenario is known",
    Rule.SHARING: "give each user of {} a mix of its own",
}


def subject(statement: Statement) -> str:
    """What a statement's number is: "supply of garden_1", "minimum protein in feed"."""
    return _own_subject(statement) + (f" in scenario {statement.scenario}" if statement.scenario else "")


def _own_subject(statement: Statement) -> str:
    kind, end = statement.kind, {">=": "minimum ", "<=": "maximum ", "==": ""}[statement.sense]
    if limit := statement.limit:
        text = f"{end}{limit.label or limit.subject}" + (f" in {limit.product}" if limit.product else "")
        return f"confidence of {text}" if kind is Rule.CONFIDENCE else text
    text = ("remaining " if statement.done else "") + ("overall " if statement.overall else "")
    text += _words(kind)[0].format(statement.owner) + (" for each portion" if statement.portions else "")
    if kind is Rule.WITHIN:
        return f"{text}, {'over' if statement.sense == '<=' else 'under'}"
    if kind is Rule.DEMAND or (kind is Rule.SUPPLY and statement.sense == ">="):
        text = end + text
    return text + _for_product(statement)


def _whole_of(statement: Statement) -> object:
    limit, span = statement.limit, statement.span
    return (limit.product, span.origin, span.line) if limit and ", unless " in limit.otherwise else statement


def _for_product(statement: Statement) -> str:
    return f" for {statement.product}" if statement.product not in (None, statement.owner) else ""


class Wording:
    """Speaks of a conflict. `periods` holds each of its statements, with the periods in which it matters."""

    def __init__(
        self,
        compiled: CompiledModel,
        periods: Mapping[Statement, Sequence[int]],
        scenarios: Mapping[Statement, Sequence[str]],
    ) -> None:
        self._scenarios = scenarios
        self._compiled, self._plant, self._periods = compiled, compiled.plant, periods

    def _number(self, statement: Statement, value: float) -> str:
        """`value` is as the planner writes it."""
        if limit := statement.limit:
            return self._plant.notation(limit).text(value, 13)
        if statement.kind is Rule.LIFE:
            return plural(int(value), "period")
        return with_unit(figure(value, 13), self._plant.settings.unit)

    def _values(self, statement: Statement) -> list[float]:
        if statement.kind in (*_GIVING_UP, Rule.HEEL):
            return [0.0]
        return [statement.values[period] for period in self._periods[statement] or [0]]

    def _when(self, periods: Sequence[int], each: bool) -> str:
        names = [str(self._plant.period_name(period)) for period in periods]
        lead = "in each of" if each and len(names) > 1 else "in"
        return f" {lead} {listing(names)}" if names else ""

    def _heel(self, tank: str) -> str:
        """With its scores for the qualities that the conflict is about."""
        scores = self._plant.tanks[tank].heel.scores
        named = {measure.subject for each in self._periods if each.limit for measure in each.limit.measures()}
        told = [
            f"{name} {self._plant.notation_of(name).text(each[0])}"
            for name, each in scores.items()
            if name in named
        ]
        return f", a heel at {listing(told)}" if told else ", its heel"

    def _where(self, scenarios: Sequence[str]) -> str:
        return f" in scenario{'s' * (len(scenarios) > 1)} {listing(scenarios, most=5)}" if scenarios else ""

    def sentence(self, statement: Statement) -> str:
        periods = self._periods[statement] or [0]
        values = [
            rescaled(each, statement.to_written(at))
            for each, at in zip(self._values(statement), periods, strict=False)
        ]
        is_even = len(set(values)) == 1
        amount = listing([self._number(statement, value) for value in (values[:1] if is_even else values)])
        if limit := statement.limit:
            where = f" in {limit.product}" if limit.product else ""
            text = f"{limit.subject}{where} must be {SENSES[limit.sense]} {amount}"
            text = f"{limit.label}: {text}" if limit.label else text
            if limit.overall and self._plant.settings.periods:
                text += " overall"
            if limit.confidence:
                text += (
                    f" with {percent(limit.confidence.values[(self._periods[statement] or [0])[0]], 6)} "
                    "confidence"
                )
        else:
            text = _words(statement.kind)[1][statement.sense].format(statement.owner, amount)
            text += _for_product(statement) + " overall" * statement.overall
            text += " for each portion" if statement.portions else ""
            text += f" after the {self._number(statement, statement.done)} so far" if statement.done else ""
        if statement.kind is not Rule.LIFE:
            text += self._when(self._periods[statement], is_even and statement.kind is not Rule.KEEP)
        if statement.kind is Rule.OPENING and statement.owner in self._plant.tanks:
            text += self._heel(statement.owner)
        text += self._where(self._scenarios[statement])
        text += limit.otherwise if limit else ""
        if statement.tolerance and any(statement.tolerance):
            text += ", even with its tolerance"
        if statement.kind is Rule.DEMAND and self._plant.asking(statement.owner).within:
            text += ", give or take its `within`"
        return (
            text + self._takes(statement)
            if statement.kind is Rule.DEMAND and statement.sense != "<="
            else text
        )

    def _takes(self, demand: Statement) -> str:
        """What the demand comes to before losses, at the place where the conflict lies."""
        if self._plant.geography.places or self._plant.futures:
            return ""
        paths, total = self._compiled.flows.paths[demand.owner], sum(self._values(demand))
        blend = self._plant.blends[demand.owner]
        if blend.storage or any(name not in self._plant.sources for name in blend.ingredients):
            return ""
        tight = [
            each.owner for each in self._periods if each.kind is Rule.CAPACITY and each.owner in paths.steps
        ]
        if tight:
            ratios, what = paths.steps[tight[0]].intake, f"through {tight[0]}"
        elif any(each.kind is Rule.SUPPLY for each in self._periods):
            ratios, what = paths.drawn, "of material"
        else:
            return ""
        low, high = (total * float(ratio) for ratio in (ratios.min(), ratios.max()))
        if low == high == total:
            return ""
        amount = figure(low) if figure(low) == figure(high) else f"{figure(low)} to {figure(high)}"
        return f", which takes {with_unit(amount, self._plant.settings.unit)} {what}"

    def summary(self) -> str:
        supplies = [
            each
            for each in self._periods
            if (each.kind, each.sense, each.product) == (Rule.SUPPLY, "<=", None)
        ]
        scenarios = list(dict.fromkeys(name for each in supplies for name in self._scenarios[each]))
        supplies = supplies if len(supplies) > 1 and len(scenarios) <= 1 else []
        # Each side of an `or` names the others, so one of them says it all.
        firsts = {_whole_of(each): each for each in reversed(list(self._periods))}.values()
        parts = [self.sentence(each) for each in self._periods if each not in supplies and each in firsts]
        parts = parts if len(parts) <= 6 else [*parts[:5], f"{len(parts) - 5:,} more statements bear on it"]
        if supplies:
            names = frozenset(each.owner for each in supplies)
            group = next((name for name, members in self._plant.groups.items() if members == names), None)
            who = f"the sources in {group}" if group else listing([each.owner for each in supplies], most=4)
            total = with_unit(
                figure(sum(sum(self._values(each)) for each in supplies), 7), self._plant.settings.unit
            )
            periods = sorted({period for each in supplies for period in self._periods[each]})
            parts.append(
                f"{who} supply at most {total} in "
                f"all{self._when(periods, each=False)}{self._where(scenarios)}"
            )
        is_committed = any(each.kind is Rule.COMMITMENT for each in self._periods)
        return "no one commitment suits every scenario: " * is_committed + "; ".join(parts)

    def repair(self, statement: Statement, new: Series, within: float | None) -> Repair:
        old = statement.values[: len(new)]
        if statement.kind in _GIVING_UP:
            return Repair(old, new, _GIVING_UP[statement.kind].format(statement.owner))
        if statement.kind is Rule.STEP:
            return Repair(old, new, f"weigh {statement.owner} freely, with `step 0`")
        written = (new[0] + statement.done) * statement.to_written(0)
        old, new = (
            tuple(rescaled(value, statement.to_written(at)) for at, value in enumerate(each))
            for each in (old, new)
        )
        if within:
            within *= statement.to_written(0)
            miss = f"be missed by up to {self._number(statement, within)}"
            return Repair(
                old, new, f"let the demand for {statement.owner} {miss}, with `within {literal(within)}`"
            )
        changes = [
            f"from {self._number(statement, before)} to {self._number(statement, after)}"
            + (self._when([period], each=False) if statement.listed else "")
            for period, (before, after) in enumerate(zip(old, new, strict=True))
            if before != after
        ]
        ways = {after > before for before, after in zip(old, new, strict=True) if before != after}
        if statement.done:
            changes[-1] += f", by writing {literal(written)}"
        verb = "raise" if ways == {True} else "lower" if ways == {False} else "change"

        return Repair(old, new, f"{verb} the {subject(statement)} {listing(changes, most=13)}")
