"""A table: its keys, its typed columns, and how each column adds up over periods or places."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

Row: TypeAlias = dict[str, Any]
# In place of a stated number that is not the same in all the rows that were added up.
VARIES = "varies"


class Kind(Enum):
    KEY = auto()
    TEXT = auto()
    FLAG = auto()
    TAGS = auto()
    NUMBER = auto()
    LEVEL = auto()  # a number whose rows are there to be compared, and may differ in a late digit
    AMOUNT = auto()  # in the model's unit
    CEILING = auto()  # the most that an amount may be. None is unlimited
    MONEY = auto()
    PRICE = auto()  # money for each unit
    PART = auto()  # a fraction, shown in per cent
    SHARE = auto()  # a part, where the rows shown together make a whole
    OWN = auto()  # in the `notation` of its row
    MISS = auto()  # the same, with its sign
    HIDDEN = auto()  # for writers to go by, and not to show


class Total(Enum):
    SUM = auto()  # None if any is None
    CLOSING = auto()  # that of the last row
    SAME = auto()  # the value that all rows have, or else VARIES
    COMMON = auto()  # the tags that all rows have


class Mean(NamedTuple):
    weight: str
    by_index: bool = False
    """If the row has a `blending`, its index is what averages."""

    def weighed(self, row: Row, column: str) -> float:
        blending, value = row["blending"] if self.by_index else None, row[column]
        return (
            0.0 if value is None else row[self.weight] * float(blending.index(value) if blending else value)
        )


class Whole(NamedTuple):
    """An amount that the rows with the same values of these keys share. It counts once for each period."""

    among: tuple[str, ...]


_TOTALS = {Kind.AMOUNT: Total.SUM, Kind.CEILING: Total.SUM, Kind.MONEY: Total.SUM, Kind.TAGS: Total.COMMON}


class Column(NamedTuple):
    name: str
    heading: str
    kind: Kind
    read: str | Callable[[Any], Any] | None = None
    """A function of an entry, or a path of its attributes. By default, the attribute `name`."""
    total: Total | Mean | Whole | None = None
    """By default, what is usual for its kind."""
    digits: int = 4
    if_none: str = ""
    is_name: bool = False
    """The heading is the planner's own word, and keeps its letter case."""
    has_place: bool = False
    """Its text ends with the `place` of its row, if that has one."""

    @property
    def adds_up_by(self) -> Total | Mean | Whole:
        return self.total or _TOTALS.get(self.kind, Total.SAME)


class Table:
    def __init__(self, entries: Callable[[Any], Iterable[Any]], *columns: Column) -> None:
        """`entries` takes a result, such as a plan, and gives one thing for each row."""
        self._entries, self.columns = entries, {column.name: column for column in columns}
        self.keys = tuple(column.name for column in columns if column.kind is Kind.KEY)

    def rows(self, result: object) -> list[Row]:
        readers = [
            (name, column.read if callable(column.read) else attrgetter(column.read or name))
            for name, column in self.columns.items()
        ]
        return [{name: read(entry) for name, read in readers} for entry in self._entries(result)]

    def pick(self, names: str, **headings: str) -> list[Column]:
        """Some columns, in the order given. A writer may head any of them in its own way."""
        columns = map(self.columns.__getitem__, names.split())
        return [each._replace(heading=headings.get(each.name, each.heading)) for each in columns]

    def added_up(self, rows: Sequence[Row], over: str = "period") -> list[Row]:
        """One row for each value of the other keys."""
        groups = grouped(rows, *(key for key in self.keys if key != over))
        totals = [{**group[0], over: None} for group in groups.values()]
        # A mean needs the total of its weight.
        for column in sorted(self.columns.values(), key=lambda each: isinstance(each.total, Mean)):
            name, how = column.name, column.adds_up_by
            if isinstance(how, Whole):
                shared = grouped(rows, *how.among)
                wholes = {
                    key: sum({row[over]: row[name] for row in each}.values()) for key, each in shared.items()
                }
                for total in totals:
                    total[name] = wholes[tuple(total[key] for key in how.among)]
            elif column.kind is not Kind.KEY:
                for total, group in zip(totals, groups.values(), strict=True):
                    total[name] = (
                        _mean(group, name, how, total) if isinstance(how, Mean) else _total(group, name, how)
                    )
        return totals


def with_place_apart(columns: Sequence[Column], rows: Sequence[Row]) -> tuple[list[Column], list[Row]]:
    """For a spreadsheet or a data frame, in which the place has a column of its own."""
    names = [each.name for each in columns if each.has_place]
    if not (names and any(row["place"] for row in rows)):
        return list(columns), list(rows)
    cut = 1 + [each.name for each in columns].index(names[0])
    apart = [row | {n: row[n] and row[n].removesuffix(f" at {row['place']}") for n in names} for row in rows]
    return [*columns[:cut], Column("place", "Place", Kind.TEXT), *columns[cut:]], apart


def grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    found: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        found.setdefault(tuple(row[key] for key in keys), []).append(row)
    return found


def _mean(rows: Sequence[Row], name: str, how: Mean, total: Row) -> float | None:
    if not total[how.weight] or all(row[name] is None for row in rows):
        return None
    mean: float = sum(how.weighed(row, name) for row in rows) / total[how.weight]
    return float(total["blending"].natural(mean)) if how.by_index and total["blending"] else mean


def _total(rows: Sequence[Row], name: str, how: Total) -> Any:
    values = [row[name] for row in rows]
    if how is Total.SUM:
        return None if None in values else sum(values)
    if how is Total.COMMON:
        return tuple(tag for tag in values[0] if all(tag in each for each in values))
    return values[-1] if how is Total.CLOSING or all(each == values[0] for each in values) else VARIES
