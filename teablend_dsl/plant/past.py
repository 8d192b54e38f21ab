"""What a saved plan hands over to a later model. The fields of `Handover` are part of the `.plan` format."""

from collections.abc import Mapping
from dataclasses import field
from typing import NamedTuple

from teablend_dsl.frozen import frozen
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.places import located

PLAN_SHEET = "Recipes of the plan"
"""The sheet that messages name, where a saved plan is read as a table."""
_NOT_OF_MATERIALS = (MeasureKind.TOTAL, MeasureKind.LOAD, MeasureKind.OVERTIME)


class RecipeLine(NamedTuple):
    product: str
    period: str | None
    source: str
    used: float
    share: float


class Tally(NamedTuple):
    """The value of one measure."""

    kind: MeasureKind
    subject: str | None
    product: str | None
    amount: float
    place: str | None = None
    destination: str | None = None

    @property
    def measure(self) -> Measure:
        return Measure(self.kind, self.subject, self.product, place=self.place, destination=self.destination)


class Underway(NamedTuple):
    """What has left on a lane, and is still to arrive."""

    origin: str
    destination: str
    item: str
    due: int
    """In how many periods, from 1."""
    age: int
    """On arrival."""
    amount: float

    @property
    def end(self) -> str:
        return located(self.item, self.destination)


@frozen
class PastPeriod:
    name: str
    stock: Mapping[str, tuple[float, ...]]
    """The closing stock of each store, from age 0."""
    done: tuple[Tally, ...]
    scores: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Of each tank's closing stock."""
    underway: tuple[Underway, ...] = ()


@frozen
class Handover:
    id: str
    unit: str
    recipes: tuple[RecipeLine, ...]
    periods: tuple[PastPeriod, ...]
    before: tuple[Tally, ...]
    """All that was done before its first period, if it continued another plan."""
    has_scenarios: bool = False
    """It then holds only what was committed."""


class Past(NamedTuple):
    """The history of a model that continues a plan."""

    plan_id: str
    after: str
    done: Mapping[Measure, float]
    underway: tuple[Underway, ...] = ()

    def value_of(self, measure: Measure, groups: Mapping[str, frozenset[str]]) -> float:
        """A group that is new since then counts what its members did."""
        if measure in self.done or measure.kind in _NOT_OF_MATERIALS:
            return self.done.get(measure, 0.0)
        members = sorted(groups.get(measure.subject or "", ()))
        return sum(self.done.get(measure._replace(subject=name), 0.0) for name in members)
