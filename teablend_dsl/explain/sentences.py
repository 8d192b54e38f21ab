"""The planner's statements, said back in the words of the plant."""

from collections.abc import Mapping, Sequence

from teablend_dsl.diagnostics.phrases import SENSES, figure, listing, percent, with_unit
from teablend_dsl.formulation.crisp import Crisp
from teablend_dsl.formulation.program import Statement
from teablend_dsl.plant.stated import Series
from teablend_dsl.results.explanation import Repair

_SUBJECTS = {
    "demand": "demand for {}",
    "supply": "supply of {}",
    "capacity": "capacity of {}",
    "overtime": "overtime of {}",
    "storage": "storage of {}",
    "opening": "opening stock of {}",
    "closing": "closing stock of {}",
    "min_order": "minimum order of {}",
    "lot": "lot of {}",
    "min_use": "minimum use in {}",
}
_SENTENCES = {
    ("demand", "=="): "{} needs {}",
    ("demand", ">="): "{} needs at least {}",
    ("demand", "<="): "{} sells at most {}",
    ("supply", "<="): "{} supplies at most {}",
    ("supply", ">="): "{} must supply at least {}",
    ("supply", "=="): "{} must supply exactly {}",
    ("capacity", "<="): "{} takes at most {} in regular time",
    ("overtime", "<="): "{} takes at most {} in overtime",
    ("storage", "<="): "the store of {} holds at most {}",
    ("opening", ">="): "{} opens with a stock of {}",
    ("closing", ">="): "{} must end with a stock of {}",
    ("min_order", ">="): "{} sells no less than {} at a time",
    ("lot", "=="): "{} comes in whole lots of {}",
    ("min_use", ">="): "{} takes at least {} of each source that it uses",
}


def subject(statement: Statement) -> str:
    """What a statement's number is: "supply of garden_1", "minimum protein in feed"."""
    end = {">=": "minimum ", "<=": "maximum ", "==": ""}[statement.sense]
    if limit := statement.limit:
        return f"{end}{limit.label or limit.subject}" + (f" in {limit.product}" if limit.product else "")
    is_range_end = statement.kind == "demand" or (statement.kind == "supply" and statement.sense == ">=")
    text = end * is_range_end + _SUBJECTS[statement.kind].format(statement.owner)
    return f"{text} for {statement.product}" if statement.product else text


class Wording:
    """Speaks of a conflict. `periods` holds each of its statements, with the periods in which it matters."""

    def __init__(self, crisp: Crisp, periods: Mapping[Statement, Sequence[int]]) -> None:
        self._crisp, self._plant, self._periods = crisp, crisp.plant, periods

    def _number(self, statement: Statement, value: float) -> str:
        if statement.limit:
            return percent(value, 13) if self._plant.in_percent(statement.limit) else figure(value, 13)
        return with_unit(figure(value, 13), self._plant.settings.unit)

    def _values(self, statement: Statement) -> list[float]:
        return [statement.values[period] for period in self._periods[statement] or [0]]

    def _when(self, periods: Sequence[int], each: bool) -> str:
        names = [self._plant.settings.periods[period] for period in periods]
        return f" in {'each of ' * (each and len(names) > 1)}{listing(names)}" if names else ""

    def sentence(self, statement: Statement) -> str:
        values = self._values(statement)
        is_even = len(set(values)) == 1
        amount = listing([self._number(statement, value) for value in (values[:1] if is_even else values)])
        if limit := statement.limit:
            where = f" in {limit.product}" if limit.product else ""
            text = f"{limit.subject}{where} must be {SENSES[limit.sense]} {amount}"
            text = f"{limit.label}: {text}" if limit.label else text
            text += " overall" * (limit.overall and bool(self._plant.settings.periods))
        else:
            text = _SENTENCES[statement.kind, statement.sense].format(statement.owner, amount)
            text += f" for {statement.product}" if statement.product else ""
        text += self._when(self._periods[statement], is_even)
        return (
            text + self._takes(statement) if statement.kind == "demand" and statement.sense != "<=" else text
        )

    def _takes(self, demand: Statement) -> str:
        """What the demand comes to before losses, at the place where the conflict lies."""
        paths, total = self._crisp.flows.paths[demand.owner], sum(self._values(demand))
        tight = [
            each.owner for each in self._periods if each.kind == "capacity" and each.owner in paths.steps
        ]
        if tight:
            ratios, what = paths.steps[tight[0]].intake, f"through {tight[0]}"
        elif any(each.kind == "supply" for each in self._periods):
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
            each for each in self._periods if (each.kind, each.sense, each.product) == ("supply", "<=", None)
        ]
        supplies = supplies if len(supplies) > 1 else []
        parts = [self.sentence(each) for each in self._periods if each not in supplies]
        parts = parts if len(parts) <= 6 else [*parts[:5], f"{len(parts) - 5:,} more statements bear on it"]
        if supplies:
            names = frozenset(each.owner for each in supplies)
            group = next((name for name, members in self._plant.groups.items() if members == names), None)
            who = f"the sources in {group}" if group else listing([each.owner for each in supplies], most=4)
            total = with_unit(
                figure(sum(sum(self._values(each)) for each in supplies), 7), self._plant.settings.unit
            )
            periods = sorted({period for each in supplies for period in self._periods[each]})
            parts.append(f"{who} supply at most {total} in all{self._when(periods, each=False)}")
        return "; ".join(parts)

    def repair(self, statement: Statement, new: Series) -> Repair:
        old = statement.values[: len(new)]
        changes = [
            f"from {self._number(statement, before)} to {self._number(statement, after)}"
            + (self._when([period], each=False) if statement.listed else "")
            for period, (before, after) in enumerate(zip(old, new, strict=True))
            if before != after
        ]
        ways = {after > before for before, after in zip(old, new, strict=True) if before != after}
        verb = "raise" if ways == {True} else "lower" if ways == {False} else "change"
        return Repair(old, new, f"{verb} the {subject(statement)} {listing(changes, most=13)}")
