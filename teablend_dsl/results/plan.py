"""A plan: what to buy, what to run, and each recipe."""

from dataclasses import dataclass, field
from typing import Any

from teablend_dsl.results.contents import Contents, LimitValue
from teablend_dsl.results.documents import NEVER, Document, plain
from teablend_dsl.results.notebook import as_html
from teablend_dsl.results.provenance import Evidence
from teablend_dsl.results.records import Record, records


@dataclass(frozen=True)
class Plan(Contents, Document):
    evidence: Evidence | None = field(default=None, repr=False, compare=False, metadata=NEVER)

    def tables(self) -> dict[str, list[Record]]:
        """Each table as a list of flat dicts, which pandas and polars take as they are."""
        return records(self)

    def _repr_html_(self) -> str:
        return as_html(self)


@dataclass(frozen=True)
class Miss:
    limit: LimitValue
    by: float
    relative: float
    scenario: str | None = None


@dataclass(frozen=True)
class Closest:
    """Not a plan of the model: it misses some limits, and meets every other rule."""

    plan: Plan
    misses: tuple[Miss, ...]
    total_miss: float

    def to_dict(self) -> dict[str, Any]:
        misses = [
            plain(each.limit)
            | {"miss": each.by, "relative": each.relative}
            | ({"scenario": each.scenario} if each.scenario else {})
            for each in self.misses
        ]
        return self.plan.to_dict() | {"status": "closest", "misses": misses, "total_miss": self.total_miss}
