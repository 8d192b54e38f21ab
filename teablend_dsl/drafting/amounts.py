"""How much there is of each source, and how much of it may be used."""

from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.drafting.cues import Cue
from teablend_dsl.drafting.roles import Column, Role, Table
from teablend_dsl.drafting.rows import Rows
from teablend_dsl.drafting.statements import Statement, header_of

_LARGEST_PACK = 150.0


class Supply(NamedTuple):
    factors: tuple[Column, ...]
    statement: str

    def total(self, rows: Rows) -> float:
        """Infinite if some row has no limit."""
        amounts = [1.0] * len(rows.kept)
        for each in self.factors:
            values = (each.values[row] for row in rows.kept)
            amounts = [
                float("inf") if v is None else a * v if v else 0.0
                for a, v in zip(amounts, values, strict=True)
            ]
        return sum(amounts)


def _plain(column: Column) -> Supply:
    return Supply((column,), f"`{column.label}` is the most that can be had of each")


def _of_packs(table: Table) -> list[Supply]:
    """A weight beside a count is of one pack, or of them all."""
    found = []
    for count in table.having(Role.COUNT)[:1]:
        weights = [each for each in table.numeric if each.weight(Role.WEIGHT) > 1 and each is not count]
        for weight in sorted(weights, key=lambda each: -each.weight(Role.WEIGHT))[:2]:
            times = Supply(
                (count, weight), f"`{count.label}` times `{weight.label}` is the most that can be had"
            )
            is_of_all = max(weight.numbers) > _LARGEST_PACK and not {"each", "per"} & {
                *weight.text.casefold().split()
            }
            found += [_plain(weight), times] if is_of_all else [times, _plain(weight)]
        found.append(_plain(count))
    return found


def choose_supply(table: Table, statement: Statement, rows: Rows, is_main: bool) -> Supply | None:
    free = [each for each in table.numeric if each not in rows.used]
    likely = [*_of_packs(table), *map(_plain, (each for each in table.having(Role.SUPPLY) if each in free))]
    if [each.factors[0].field for each in likely] == ["supply"]:
        return likely[0]
    # Any column that is not plainly a quality could be the amount.
    unknown = [
        each for each in free if each.role in (Role.SCORE, Role.WEIGHT, Role.RECIPE) and not each.is_percent
    ]
    unknown = [each for each in unknown if Cue.QUALITY not in each.cues and each.weight(Role.SCORE) < 2]
    if not likely and not (unknown and is_main):
        return None
    unknown.sort(key=lambda each: -each.weight(Role.SUPPLY))
    ways = {" * ".join(c.label for c in each.factors): each for each in (*likely, *map(_plain, unknown))[:8]}
    options = {key: each.statement for key, each in ways.items()}
    none = {
        "none": f"any amount can be had: {ticked((each.label for each in unknown), 'or', 6) or 'no column'}"
    }
    none["none"] += " does not say how much there is" if unknown else " says how much there is"
    shown = list(dict.fromkeys(column for each in ways.values() for column in each.factors))
    text = "Which column says how much there is?"
    return ways.get(statement.ask("supply", text, options | none if likely else none | options, shown))


def state_supply(supply: Supply, statement: Statement, rows: Rows, field: str = "supply") -> None:
    statement.rules.append(f"{field} = {' * '.join(map(header_of, supply.factors))}")
    rows.used += supply.factors


def state_bounds(table: Table, statement: Statement, rows: Rows, supply: Supply | None) -> Supply | None:
    """`min` and `max` beside a source are amounts of it, or its part of the product. Gives the supply now."""
    ends = {
        end: found[0]
        for end, role in (("min", Role.LEAST), ("max", Role.MOST))
        if (found := table.having(role))
    }
    fields = {each.field.split()[0] if each.field else None for each in ends.values()}
    way = next(iter(fields)) if len(fields) == 1 else None
    if ends and way not in ("supply", "share"):
        way = _ask_of_bounds(list(ends.values()), statement, has_supply=supply is not None)
    if way == "supply" and supply and "max" in ends:
        del ends["max"]
    for end, column in ends.items() if way in ("supply", "share") else ():
        scale = " / 100" if way == "share" and max(column.numbers) > 1 and not column.is_percent else ""
        is_small = way == "share" and not any(each.is_percent for each in ends.values())
        scale = " / 100" if is_small and max(max(each.numbers) for each in ends.values()) > 1 else scale
        statement.rules.append(f"{way} {end} = {header_of(column)}{scale}")
        rows.used.append(column)
    if supply:
        state_supply(supply, statement, rows, "supply max" if way == "supply" and ends else "supply")
    return supply or (_plain(ends["max"]) if way == "supply" and "max" in ends else None)


def _ask_of_bounds(columns: list[Column], statement: Statement, has_supply: bool) -> str:
    top, names = max(max(each.numbers) for each in columns), ticked(each.label for each in columns)
    options = {
        "supply": f"{names}: amounts of each source, and not parts of the product",
        "share": f"{names}: each source's part of the product, and not amounts",
        "none": f"{names}: no rule for the plan",
    }
    is_part = top <= 1 or has_supply or any(each.is_percent or Cue.SHARE in each.cues for each in columns)
    if top > 100:
        del options["share"]
    elif is_part:
        options = {"share": ""} | options
    if has_supply and top > 100:
        options = {"none": ""} | options
    return statement.ask("bounds", f"What is meant by {names}?", options, columns)
