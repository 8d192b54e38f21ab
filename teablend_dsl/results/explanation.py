"""Why a plan is as it is, or why there is none. Field names are the JSON keys."""

from dataclasses import dataclass

from teablend_dsl.diagnostics import Span


@dataclass(frozen=True)
class Slope:
    """The objective changes by `change` for each step that a number rises, as far as the number `until`."""

    change: float
    until: float


@dataclass(frozen=True)
class Marginal:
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


@dataclass(frozen=True)
class PriceRange:
    """The plan stands from `low` to `high`. An unused source enters below `low`."""

    source: str
    product: str | None
    period: str | None
    price: float
    used: bool
    low: float
    high: float
    known: bool = True
    """False if it could not be told whether an unused source ever enters."""


@dataclass(frozen=True)
class SpreadCost:
    """Each 1% off this source's `sd` gains about 1% of `cost`."""

    source: str
    quality: str
    cost: float


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Repair:
    """Changing `old` to `new` gives a plan. They hold one number, or a list if one was written."""

    old: tuple[float, ...]
    new: tuple[float, ...]
    message: str


@dataclass(frozen=True)
class Clash:
    """One of the statements that cannot all hold."""

    kind: str
    name: str
    periods: tuple[str, ...]
    message: str
    repair: Repair | None
    span: Span


@dataclass(frozen=True)
class Conflict:
    summary: str
    statements: tuple[Clash, ...]
    minimal: bool
    repairs_complete: bool
