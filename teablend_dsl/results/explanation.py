"""Why a plan is as it is, or why there is none. Field names are the JSON keys."""

from dataclasses import field
from enum import StrEnum

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.places import located
from teablend_dsl.results.documents import IF_SET


class OfAProduct:
    """A row that may be of one product, and of one place."""

    product: str | None
    place: str | None

    @property
    def product_key(self) -> str | None:
        return self.product and located(self.product, self.place)


class Assumption(StrEnum):
    """What a figure takes as fixed, though a plan could do otherwise."""

    CHOICES = "choices"  # lots and yes/no choices stay as in the plan
    RECIPES = "recipes"  # so do the recipes of shared mixes
    UNROUNDED = "unrounded"  # nothing is weighed in steps


@frozen
class Slope:
    """The objective changes by `change` for each step that a number rises, as far as the number `until`."""

    change: float
    until: float


@frozen
class Trial:
    """With a number at `value`, the objective changes by `change`. None says that there is no plan."""

    value: float
    change: float | None


@frozen
class Marginal(OfAProduct):
    """A number of the model that binds. `up` or `down` is None if that side has no plan, or is unknown."""

    kind: str
    name: str
    product: str | None
    period: str | None
    subject: str
    value: float
    step: float
    up: Slope | None
    down: Slope | None
    one_sided: bool
    """The two sides differ, because the optimum is degenerate."""
    curved: bool
    """The slope drifts as the number moves, and stays within 1% over the range given."""
    span: Span
    up_known: bool = True
    down_known: bool = True
    unit: str | None = None
    assumes: tuple[Assumption, ...] = ()
    place: str | None = field(default=None, metadata=IF_SET)
    scenario: str | None = field(default=None, metadata=IF_SET)
    """If the number is that scenario's own."""
    trials: tuple[Trial, ...] | None = field(default=None, metadata=IF_SET)
    """Where a confidence curves every slope: what a round step of the number changes."""

    @property
    def effect(self) -> float:
        """Numbers of different units are ranked by what a like part of each would change."""
        slope = max(abs(each.change) if each else 0.0 for each in (self.up, self.down))
        return slope * (abs(self.value) / self.step or 1.0)


@frozen
class PriceRange(OfAProduct):
    """The plan stands from `low` to `high`. An unused source enters below `low`."""

    source: str
    product: str | None
    period: str | None
    price: float
    used: bool
    low: float
    high: float
    known: bool = True
    """False if an end holds only under `assumes`. The true end may then be nearer to the price."""
    low_known: bool = True
    high_known: bool = True
    assumes: tuple[Assumption, ...] = ()
    place: str | None = field(default=None, metadata=IF_SET)


@frozen
class IdleLane:
    """A lane that carries nothing in a period, and would at a rate below `used_below`."""

    origin: str
    destination: str
    name: str | None
    """What the rate is for. None for the lane's plain `cost`."""
    period: str | None
    cost: float
    used_below: float
    known: bool = True
    assumes: tuple[Assumption, ...] = ()


@frozen
class SpreadCost:
    """Each 1% off this source's `sd` gains about 1% of `cost`."""

    source: str
    quality: str
    cost: float
    assumes: tuple[Assumption, ...] = ()


@frozen
class Contract:
    """A source whose purchase is committed. Above the `ceiling`, none of it is worth committing to."""

    source: str
    price: float
    bought: float
    ceiling: float | None
    known: bool
    """With no `ceiling`, true means that no plan does without it."""
    place: str | None = field(default=None, metadata=IF_SET)


@frozen
class Explanation:
    objective: str
    held: tuple[str, ...]
    """The other objectives, which stay at their level in the plan."""
    integers_fixed: bool
    complete: bool
    marginals: tuple[Marginal, ...]
    prices: tuple[PriceRange, ...]
    notes: tuple[str, ...]
    spreads: tuple[SpreadCost, ...] = ()
    lanes: tuple[IdleLane, ...] = ()
    contracts: tuple[Contract, ...] | None = field(default=None, metadata=IF_SET)


@frozen
class Repair:
    """Changing `old` to `new` gives a plan. They hold one number, or a list if one was written."""

    old: tuple[float, ...]
    new: tuple[float, ...]
    message: str


@frozen
class Clash:
    """One of the statements that cannot all hold."""

    kind: str
    name: str
    periods: tuple[str, ...]
    message: str
    repair: Repair | None
    span: Span
    scenarios: tuple[str, ...] | None = field(default=None, metadata=IF_SET)


@frozen
class Conflict:
    summary: str
    statements: tuple[Clash, ...]
    minimal: bool
    repairs_complete: bool
