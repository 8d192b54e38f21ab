"""Results that hold many plans. Field names are the JSON keys."""

from collections.abc import Mapping
from typing import Any, Literal

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.frozen import frozen
from teablend_dsl.results.contents import ObjectiveValue
from teablend_dsl.results.documents import Document
from teablend_dsl.results.plan import Plan


@frozen
class Frontier(Document):
    status: Literal["optimal", "feasible"]
    points: tuple[Plan, ...]
    """Best first objective first."""
    step_prices: tuple[float, ...]
    """With two objectives: at each step, what the first gives up for one unit of the second."""
    sampled: bool
    error: float | None
    """The most by which the true curve beats the drawn one in the first objective. 0 with every corner."""
    diagnostics: tuple[Diagnostic, ...]


@frozen
class Overview:
    """What a report shows. With one objective, there is only the chosen plan."""

    chosen: Plan
    balanced: Plan | None = None
    frontier: Frontier | None = None
    scenario: str | None = None
    """The one to open on."""


@frozen
class Reached:
    objectives: Mapping[str, ObjectiveValue]
    balanced: bool
    settings: tuple[Mapping[str, Any], ...]


@frozen
class Comparison(Document):
    status: Literal["optimal", "feasible"]
    methods: Mapping[str, tuple[Reached, ...]]
    balanced: Mapping[str, ObjectiveValue] | None
    unreachable: int
    """How many settings had a floor that no plan meets."""
    diagnostics: tuple[Diagnostic, ...]


@frozen
class SweepRow:
    value: float
    status: str
    plan: Plan | None
    diagnostics: tuple[Diagnostic, ...]
    recipe_changed: bool = False
    """Some share differs from the last row that has a plan."""
    entered: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    second_value: float | None = None


@frozen
class Sweep(Document):
    status: str
    name: str
    rows: tuple[SweepRow, ...]
    diagnostics: tuple[Diagnostic, ...]
    second_name: str | None = None
    """In a grid. The rows run through all values of the first number for each value of this one."""
