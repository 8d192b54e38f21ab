"""Futures that may differ. Each is a whole plant, and only what is committed ties them together."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.plant.forms import Measure

if TYPE_CHECKING:
    from teablend_dsl.plant.plant import Plant


class Scenario(NamedTuple):
    name: str
    chance: float
    span: Span
    plant: "Plant"
    """With this scenario's numbers, and with no `futures` of its own."""


class Pledge(NamedTuple):
    """One amount that is the same in every scenario. For a recipe, it is one ingredient's share."""

    measure: Measure
    period: int | None


class Commitment(NamedTuple):
    text: str
    span: Span
    pledges: tuple[Pledge, ...]
    until: int | None = None
    """The last period, if it covers every decision so far."""


class Futures(NamedTuple):
    scenarios: tuple[Scenario, ...]
    commitments: tuple[Commitment, ...]
    mean: "Plant | None"
    """With all that the scenarios set at its mean."""
    without_mean: str = ""
    """If there is no such plant, why."""

    def named(self, name: str) -> Scenario:
        return next(each for each in self.scenarios if each.name == name)


def in_every_scenario(plant: "Plant", change: "Callable[[Plant], Plant]") -> "Plant":
    """Applies a pass that knows nothing of scenarios."""
    if not (futures := plant.futures):
        return change(plant)
    scenarios = tuple(each._replace(plant=change(each.plant)) for each in futures.scenarios)
    return replace(
        plant, futures=futures._replace(scenarios=scenarios, mean=futures.mean and change(futures.mean))
    )
