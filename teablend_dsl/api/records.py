"""Tables that a program hands to `load` or `loads`, in place of files."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any, TypeAlias

from teablend_dsl.diagnostics import SettingError, ceilings
from teablend_dsl.syntax.nodes import Records

Tables: TypeAlias = Mapping[str, Iterable[Mapping[Any, Any]]]
_SHAPE = 'Give each table a list of dicts, as in `tables={"prices": [{"name": "barley", "price": 220}]}`.'


def read_records(tables: Tables) -> dict[str, Records]:
    if not isinstance(tables, Mapping):
        raise SettingError("`tables` is not a dict from names to tables", _SHAPE)
    return {str(name): _records(name, table) for name, table in tables.items()}


def _records(name: str, table: Any) -> Records:
    if hasattr(table, "to_dicts"):  # polars
        table = table.to_dicts()
    elif hasattr(table, "reset_index"):  # pandas, where a named index is data
        if not table.columns.is_unique:
            raise SettingError(f"the table `{name}` has two columns of one name", "Rename one of them.")
        is_data = any(each is not None and each not in table.columns for each in table.index.names)
        table = table.reset_index(drop=not is_data).to_dict("records")
    found = list(islice(table, ceilings.TABLE_ROWS + 1)) if isinstance(table, Iterable) else [table]
    found = [_as_mapping(record) for record in found]
    if not all(isinstance(record, Mapping) for record in found):
        raise SettingError(f"the table `{name}` is not a list of records", _SHAPE)
    header = list(dict.fromkeys(key for record in found for key in record))
    if len(header) > ceilings.TABLE_COLUMNS:
        message = f"the table `{name}` reaches past the limit of {ceilings.TABLE_COLUMNS:,} columns"
        raise SettingError(message, "Give all its records the same keys.")
    rows = ([_cell(record.get(key)) for key in header] for record in found)
    return Records([[str(key) for key in header], *rows])


def _as_mapping(record: Any) -> Any:
    if hasattr(record, "_asdict"):  # a named tuple, or a row of SQLAlchemy
        return record._asdict()
    if is_dataclass(record) and not isinstance(record, type):
        return asdict(record)
    # A row of sqlite3 has keys, and is no Mapping.
    return dict(record) if hasattr(record, "keys") and not isinstance(record, Mapping) else record


def _cell(value: object) -> str | float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        # pandas has its own marks for a missing value.
        return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)
    if isinstance(value, Integral) and abs(int(value)) > 10**15:
        return str(value)  # a code, of which a float would lose digits
    number = float(value)
    return number if math.isfinite(number) else "" if math.isnan(number) else str(number)
