"""What a plan holds. Field names are the JSON keys."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any, Literal

from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.places import located
from teablend_dsl.results.documents import IF_ANY, IF_SET, WITH_SCENARIOS
from teablend_dsl.results.explanation import Explanation, OfAProduct
from teablend_dsl.results.provenance import Provenance


@frozen
class ObjectiveValue:
    value: float
    sense: Literal["minimize", "maximize"]
    best: float | None = None
    worst: float | None = None
    satisfaction: float | None = None
    breaks_ties: bool | None = field(default=None, metadata=IF_SET)
    """True after `then`."""


@frozen
class Ingredient:
    source: str
    used: float
    """Amount drawn, before any loss."""
    share: float
    """Part of the finished product."""
    gives: Mapping[str, float] = field(default_factory=dict)
    """What it adds to each average that blends in a straight line."""
    ages: Mapping[str, float] = field(default_factory=dict)
    """If it ages: the amount drawn at each age."""


@frozen
class AlreadyMade:
    product: str
    """Or a mix."""
    source: str
    used: float
    finished: float


@frozen
class CurrentRecipe:
    """`cost` and `saving` are None if one of its sources is no longer there, or if the time ran out."""

    cost: float | None
    saving: float | None
    change: float
    broken: tuple[LimitValue, ...]
    recipe: tuple[Ingredient, ...]


@frozen
class Production:
    """One product or mix in one period. `amount` is what is made."""

    name: str
    period: str | None
    amount: float
    quality: Mapping[str, float]
    targets: Mapping[str, float]
    recipe: tuple[Ingredient, ...]
    sold: float = 0.0
    stock: float = 0.0
    cost: float = 0.0
    unit_cost: float | None = None
    batches: float | None = None
    current: CurrentRecipe | None = None
    denominators: Mapping[str, float] = field(default_factory=dict)
    """For each quality that is a ratio, the average by which it is divided."""
    portions: float | None = field(default=None, metadata=IF_SET)
    part_batch: Mapping[str, float] | None = field(default=None, metadata=IF_SET)
    """Where the last batch is not full and is weighed in steps: what to weigh of each ingredient."""
    place: str | None = field(default=None, metadata=IF_SET)

    @property
    def key(self) -> str:
        """Its name in the plant, with any place."""
        return located(self.name, self.place)


@frozen
class Purchase:
    """One source or stream in one period. A source is `bought`, and a stream is `given`."""

    name: str
    period: str | None
    bought: float
    used: float
    stock: float
    spend: float
    supply: float | None
    given: float = 0.0
    surplus: float = 0.0
    stock_by_age: tuple[float, ...] = ()
    """From age 0, if it ages or has a life."""
    supply_overall: float | None = field(default=None, metadata=IF_SET)
    supply_of_all_places: float | None = field(default=None, metadata=IF_SET)
    place: str | None = field(default=None, metadata=IF_SET)

    @property
    def key(self) -> str:
        return located(self.name, self.place)


@frozen
class Load:
    """One process in one period. `loss` is its input less its output."""

    name: str
    period: str | None
    regular: float
    overtime: float
    capacity: float | None
    overtime_capacity: float | None
    loss: float
    cost: float
    inputs: Mapping[str, float] = field(default_factory=dict)
    outputs: Mapping[str, float] = field(default_factory=dict)
    """The streams that it gives, or what leaves it for each product."""
    place: str | None = field(default=None, metadata=IF_SET)

    @property
    def key(self) -> str:
        return located(self.name, self.place)


@frozen
class TankLevel:
    """One tank in one period. What is `drawn` and the closing `stock` both have its `quality`."""

    name: str
    period: str | None
    carried: float
    """The heel: what was carried in, after any loss."""
    added: float
    drawn: float
    stock: float
    capacity: float | None
    quality: Mapping[str, float]
    heel: Mapping[str, float]
    """The scores of what was carried in, after any ageing."""
    place: str | None = field(default=None, metadata=IF_SET)

    @property
    def key(self) -> str:
        return located(self.name, self.place)


@frozen
class Shipment:
    """What leaves on one lane in one period. The lane's loads and fixed costs are shared by amount."""

    name: str
    origin: str
    destination: str
    period: str | None
    amount: float
    loads: float | None
    cost: float


@frozen
class Delivery:
    """One product at one place in one period. `cost` is that of making, carrying and keeping the `amount`."""

    name: str
    place: str
    period: str | None
    amount: float
    cost: float
    unit_cost: float | None
    revenue: float
    stock: float
    made_at: Mapping[str, float]
    """By site. Where lots from several meet, each draw takes its share of each. Opening stock is in none."""

    @property
    def key(self) -> str:
        return located(self.name, self.place)


@frozen
class PlaceUse:
    """A site or a depot in one period. `amount` is what its `capacity` counts."""

    name: str
    kind: str
    period: str | None
    open: bool
    amount: float
    capacity: float | None
    cost: float


@frozen
class LimitValue(OfAProduct):
    """One side of a limit in one period. `value` is None where nothing is made, or a ratio is 0 over 0."""

    label: str | None
    product: str | None
    period: str | None
    subject: str
    sense: str
    bound: float
    value: float | None
    binding: bool
    percent: bool
    span: Span
    unit: str | None = None
    probability: float | None = None
    """For a quality that varies: the chance that the limit holds."""
    confidence: float | None = None
    sd: float | None = None
    place: str | None = field(default=None, metadata=IF_SET)


@frozen
class Either(OfAProduct):
    """A limit with `or` or `if`, in one period."""

    label: str | None
    product: str | None
    period: str | None
    limit: str
    holds: tuple[str, ...]
    """Those of its sides that do, as they are written."""
    condition: bool | None
    """Whether what follows `if` is true."""
    span: Span
    place: str | None = field(default=None, metadata=IF_SET)


@frozen
class RatioValue(OfAProduct):
    """A `let` that holds a ratio, in one product or in the whole plant."""

    name: str
    product: str | None
    period: str | None
    value: float | None
    unit: str | None
    place: str | None = field(default=None, metadata=IF_SET)


@frozen
class Tolerance:
    """How much of one tolerance the plan uses."""

    subject: str
    period: str | None
    tolerance: float
    used: float
    part: float
    percent: bool
    span: Span
    unit: str | None = None


@frozen
class CommittedAmount:
    """What is decided now. `kind` is the measure's name, or "recipe", whose `amount` is a share."""

    kind: str
    name: str
    product: str | None
    """Or the process that takes it, or where it is shipped to."""
    period: str | None
    amount: float
    place: str | None = field(default=None, metadata=IF_SET)


@frozen
class Future:
    """One scenario, and what is done if it comes."""

    name: str
    chance: float
    objectives: Mapping[str, ObjectiveValue]
    plan: Contents


@frozen
class Contents:
    """All that a `Plan` is, but for its ways of showing itself."""

    status: Literal["optimal", "feasible"]
    gap: float | None
    """How far from the optimum the plan can be, as a part of its value. None if that is not known."""
    settings: Mapping[str, Any]
    objectives: Mapping[str, ObjectiveValue]
    costs: Mapping[str, float]
    revenue: float
    products: tuple[Production, ...]
    sources: tuple[Purchase, ...]
    processes: tuple[Load, ...]
    limits: tuple[LimitValue, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    explanation: Explanation | None = None
    streams: tuple[Purchase, ...] = ()
    mixes: tuple[Production, ...] = ()
    unallocated_cost: float = 0.0
    tolerances: tuple[Tolerance, ...] = ()
    tied: bool | None = None
    """Whether other recipes are just as good. None if that was not looked into."""
    cost_of_steps: float | None = None
    """What weighing in whole steps loses, in the first objective that counts money."""
    cost_of_sharing: float | None = None
    """The same, for sharing mixes where each product could have had a recipe of its own."""
    shown: tuple[str, ...] = ()
    """If not empty, the lists hold only what concerns these products."""
    quality_units: Mapping[str, str] = field(default_factory=dict)
    """Of each quality that has one. "fraction" is for one with no unit that is written in per cent."""
    quality_powers: Mapping[str, float] = field(default_factory=dict)
    """Of each quality that blends by an index. 0 stands for the logarithm."""
    made: tuple[AlreadyMade, ...] = ()
    """History, which is in none of the other figures."""
    run: Provenance | None = None
    """None only in what is not a plan of the model, such as the closest one."""
    either: tuple[Either, ...] = ()
    """Their sides that hold are among the `limits` too."""
    ratios: tuple[RatioValue, ...] = ()
    quality_bases: Mapping[str, str] = field(default_factory=dict)
    """For each quality that is `of` another, such as dry matter, that other."""
    places: tuple[PlaceUse, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    deliveries: tuple[Delivery, ...] = ()
    shown_places: tuple[str, ...] = ()
    tanks: tuple[TankLevel, ...] = field(default=(), metadata=IF_ANY)
    scenarios: tuple[Future, ...] = field(default=(), metadata=WITH_SCENARIOS)
    """With them, the objectives and the money are expected values, and each has its own lists."""
    commitments: tuple[CommittedAmount, ...] = field(default=(), metadata=WITH_SCENARIOS)
    value_of_hedging: float | None = field(default=None, metadata=WITH_SCENARIOS)
    value_of_knowing: float | None = field(default=None, metadata=WITH_SCENARIOS)
    scenario_notes: tuple[str, ...] = field(default=(), metadata=WITH_SCENARIOS)
    """Why either value is not known."""
    shown_scenario: str | None = field(default=None, metadata=IF_SET)
    """If set, the figures and the lists are that scenario's."""

    @property
    def outcomes(self) -> list[tuple[str | None, Contents]]:
        """Each plan that has lists, with its scenario if there are several."""
        is_whole = self.scenarios and not self.shown_scenario
        return [(each.name, each.plan) for each in self.scenarios] if is_whole else [(None, self)]

    @property
    def traded(self) -> dict[str, ObjectiveValue]:
        return {name: goal for name, goal in self.objectives.items() if not goal.breaks_ties}


def standing(plan: Contents) -> str:
    if plan.status == "optimal":
        return "Optimal plan"
    return "Plan NOT PROVED OPTIMAL" + (f" (gap {percent(plan.gap)})" if plan.gap and plan.gap > 1e-6 else "")


def identity(plan: Contents) -> str:
    """The words by which a plan is known on every output."""
    scenario = f", scenario {plan.shown_scenario}" if plan.shown_scenario else ""
    return f"Plan {plan.run.label}{scenario}" if plan.run else ""
