"""A plain table, as the workbook and the CSV files both hold it."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Percent(float):
    """A number to show in per cent."""


Cell: TypeAlias = str | float | None


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    wanted: bool = True
