"""A plan: what to buy, what to run, and each recipe."""

from dataclasses import field
from typing import TYPE_CHECKING, Any

from teablend_dsl.frozen import frozen
from teablend_dsl.results.contents import Contents, LimitValue
from teablend_dsl.results.documents import NEVER, Document, plain
from teablend_dsl.results.provenance import Evidence

if TYPE_CHECKING:
    from teablend_dsl.results.records import Record


@frozen
class Plan(Contents, Document):
    evidence: Evidence | None = field(default=None, repr=False, compare=False, metadata=NEVER)

    def tables(self) -> dict[str, list["Record"]]:
        """Each table as a list of flat dicts, which pandas and polars take as they are."""
        from teablend_dsl.results.records import records

        return records(self)

    def _repr_html_(self) -> str:
        from teablend_dsl.results.notebook import as_html

        return as_html(self)


@frozen
class Miss:
    limit: LimitValue
    by: float
    relative: float
    scenario: str | None = None


@frozen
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
