"""What each column of a program stands for. Code reads these fields, and never a name in an LP file."""

from collections.abc import Iterable
from enum import StrEnum
from itertools import repeat
from typing import NamedTuple


class Role(StrEnum):
    """Each value begins the column's name. `lp/templates/legend.lp.j2` says what they mean."""

    FLOW = "blend"
    FLOW_IN_OVERTIME = "blendot"
    AGED_FLOW = "aged"
    MADE = "made"
    SOLD = "sold"
    STEPS = "steps"
    KEPT = "kept"
    TAKE = "take"
    OVERTIME = "ot"

    BUY = "buy"
    LOTS = "lots"
    TIER = "tier"
    SURPLUS = "surplus"
    STOCK = "stock"
    STOCK_OF_AGE = "held"
    OPENING = "opening"
    SHIP = "ship"
    LOADS = "loads"

    # Of a shared mix.
    PART = "part"
    SHARE = "share"
    IN_MIX = "in_mix"
    DRAW = "draw"
    # Of a tank.
    CONTENTS = "contents"
    SCORE = "score"
    SCORED = "scored"

    # Yes or no.
    ORDER = "order"
    OPEN = "open"
    IN_TIER = "in_tier"
    SETUP = "setup"
    CHANGED = "changed"
    USES = "uses"
    USES_ANYWHERE = "uses_any"
    ANY = "any"
    WAIVED = "waived"
    IN_USE = "in_use"
    RUNS = "runs"

    # Of limits and objectives.
    OVER = "over"
    UNDER = "under"
    WORST_DEVIATION = "worst_deviation"
    LESS = "less"
    CHANGE = "change"
    STRETCH = "stretch"
    STRETCHED = "stretched"
    SD = "sd"
    MIN = "min"
    MAX = "max"
    ABS = "abs"
    ONE = "constant_one"

    # Of scenarios.
    COMMITTED = "committed"
    RISK = "risk"
    THRESHOLD = "threshold"
    EXCESS = "excess"
    # Of the fuzzy model.
    MU = "mu"
    LAMBDA = "lambda"
    LAMBDA_0 = "lambda_0"
    LAMBDA_1 = "lambda_1"


FLOWS = (Role.FLOW, Role.FLOW_IN_OVERTIME)
OF_CAPACITY = ("throughput",)
"""The `detail` of that amount of an open place which its capacity bounds."""


class Key(NamedTuple):
    role: Role
    period: int | None = None
    material: str | None = None
    """Or a group of them."""
    blend: str | None = None
    process: str | None = None
    via: tuple[str, ...] = ()
    """How the material comes to the blend: at which age, and through which mixes."""
    detail: tuple[str, ...] = ()
    """What else tells it from its like, such as a quality or the number of a tier."""
    place: str | None = None
    """Or a lane. What is at one place has that in its name."""
    scenario: str | None = None

    @property
    def owners(self) -> tuple[str, ...]:
        """The names that follow its role in an LP file, but for the period and the scenario."""
        names = (self.material, *self.via, self.blend, self.process, *self.detail, self.place)
        return tuple(filter(None, names))


def flow_keys(roles: Iterable[Role], period: int, materials: Iterable[str], blend: str) -> list[Key]:
    """Nearly all keys are these. Made in bulk, they take a third of the time."""
    after = map(repeat, Key(Role.FLOW, period, None, blend)[3:])
    return list(map(tuple.__new__, repeat(Key), zip(roles, repeat(period), materials, *after, strict=False)))
