"""The planner's choice of method and settings."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics import SettingError
from teablend_dsl.diagnostics.phrases import listing, literal, plural, suggest

# Each method, with the settings that it reads.
METHODS = {
    "priority": ("gamma", "floor"),
    "th": ("gamma", "weights"),
    "so": ("gamma", "weights"),
    "lh": ("weights",),
    "maxmin": (),
    "weighted": ("weights",),
}


class Bound(NamedTuple):
    """A bound on an objective that narrows the choice and leaves the payoff table as it is."""

    objective: str
    sense: str
    value: float

    def __str__(self) -> str:
        return f"{self.objective} {self.sense} {literal(self.value)}"


class TradeOff(NamedTuple):
    method: str = "priority"
    gamma: float = 0.99
    floor: float = 0.5
    weights: tuple[float, ...] | None = None

    def changed(
        self,
        objectives: int,
        method: str | None = None,
        gamma: float | None = None,
        floor: float | None = None,
        weights: Sequence[float] | None = None,
    ) -> "TradeOff":
        if method is not None and method not in METHODS:
            hint = suggest(method, METHODS, f"The methods are {listing(list(METHODS))}.")
            raise SettingError(f"there is no method `{method}`", hint)
        for name, value in (("gamma", gamma), ("floor", floor)):
            if value is not None and not 0 <= value <= 1:
                raise SettingError(f"{name} must lie between 0 and 1, not {value:g}", "Write 60% as 0.6.")
        if weights is not None:
            if len(weights) != objectives:
                message = f"{plural(len(weights), 'weight')} for {plural(objectives, 'objective')}"
                raise SettingError(message, "Give one weight for each objective, in their order.")
            if not 0 < sum(weights) < math.inf or min(weights) < 0:
                raise SettingError("weights must be 0 or more, and not all 0", "For example: 0.7, 0.3.")
        return TradeOff(
            method or self.method,
            self.gamma if gamma is None else float(gamma),
            self.floor if floor is None else float(floor),
            self.weights if weights is None else tuple(map(float, weights)),
        )

    def shares(self, objectives: int) -> list[float]:
        weights = self.weights or (1.0,) * objectives
        return [weight / sum(weights) for weight in weights]

    def in_use(self) -> dict[str, str]:
        """The settings that the method reads, spelt as in a `solve` block."""
        texts = {"method": self.method, "gamma": literal(self.gamma), "floor": literal(self.floor)}
        if self.weights:
            texts["weights"] = f"[{', '.join(map(literal, self.weights))}]"
        return {name: text for name, text in texts.items() if name in ("method", *METHODS[self.method])}

    def __str__(self) -> str:
        return ", ".join(f"{name} {text}" for name, text in self.in_use().items())


class Request(NamedTuple):
    """What is asked of a solve. `lead` names an objective to put first, in place of the trade-off."""

    trade_off: TradeOff = TradeOff()
    lead: str | None = None
    bounds: tuple[Bound, ...] = ()

    def settings(self, objectives: int) -> dict[str, object]:
        """As the JSON of a plan shows it."""
        found: dict[str, object] = {}
        if self.lead is not None:
            found["objective"] = self.lead
        elif objectives > 1:
            values = self.trade_off._asdict() | {"weights": self.trade_off.shares(objectives)}
            found = {name: values[name] for name in ("method", *METHODS[self.trade_off.method])}
        return found | ({"bounds": [str(bound) for bound in self.bounds]} if self.bounds else {})


def loosened(value: float, maximize: bool) -> str:
    """A bound that a plan with this value meets, though its last digits are lost in print."""
    text = f"{value:.11g}"
    if abs(float(text) - value) <= 1e-13 * abs(value):
        return text
    return literal(value + (-1e-11 if maximize else 1e-11) * abs(value))
