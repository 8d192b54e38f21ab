"""The ways to a quicker answer. None changes a proved result, and each can be switched off to show that."""

import os
from enum import StrEnum, auto
from importlib.util import find_spec

from teablend_dsl.diagnostics import SettingError
from teablend_dsl.diagnostics.phrases import listing

VARIABLE = "TEABLEND_SHORTCUTS_OFF"


class Shortcut(StrEnum):
    SIFTING = auto()
    PIVOTS = auto()
    FACES = auto()
    TARGETS = auto()
    RANGING = auto()
    CORES = auto()
    FILES = auto()
    ESTIMATE = auto()
    DIVING = auto()
    RECIPES = auto()
    LATTICE = auto()
    CONES = auto()
    SCENARIOS = auto()
    SCIP = auto()

    @property
    def is_on(self) -> bool:
        off = set(os.environ.get(VARIABLE, "").lower().replace(",", " ").split())
        if unknown := sorted(off - {"all", *Shortcut}):
            hint = f"Name `all`, or some of {listing(list(Shortcut), most=20)}."
            raise SettingError(f"{VARIABLE} names `{unknown[0]}`, which is no shortcut", hint)
        return not off & {"all", self}


def has_clarabel() -> bool:
    """It has no wheel for Windows on ARM, so it is not installed there."""
    return find_spec("clarabel") is not None
