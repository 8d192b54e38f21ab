"""Results as JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import Field, fields, is_dataclass
from typing import Any

from teablend_dsl.diagnostics import Diagnostic

# For a field's metadata: when it is a key in JSON.
IF_SET, NEVER = {"in_json": "if set"}, {"in_json": "never"}
IF_ANY, WITH_SCENARIOS = {"in_json": "if any"}, {"in_json": "with scenarios"}
# No field can be called `from`.
_KEYS = {"origin": "from", "destination": "to"}


class Document:
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        document: dict[str, Any] = plain(self)
        return document


def plain(value: Any) -> Any:
    """Results as JSON holds them: no infinity, and a span as its file, line and column."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Diagnostic):
        return value.to_dict()
    if is_dataclass(value):
        found = {
            _KEYS.get(each.name, each.name): getattr(value, each.name)
            for each in fields(value)
            if _is_shown(each, value)
        }
        span = found.pop("span", None)
        return plain(found) | (span.to_dict() if span else {})
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value]


def _is_shown(field: Field[Any], owner: Any) -> bool:
    when = field.metadata.get("in_json", "always")
    if when in ("if any", "with scenarios"):
        return bool(getattr(owner, field.name if when == "if any" else "scenarios"))
    return bool(when == "always" or (when == "if set" and getattr(owner, field.name) is not None))
