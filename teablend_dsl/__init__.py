"""teablend: a small language for blending problems. docs/reference/python.md has the public names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from teablend_dsl.api.errors import Interrupted, NoPlanError
    from teablend_dsl.api.model import Model, load, loads
    from teablend_dsl.api.run import Run
    from teablend_dsl.api.session import Session
    from teablend_dsl.diagnostics import Diagnostic, ModelError, SettingError
    from teablend_dsl.results.bids import Bids
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.results.surveys import Comparison, Frontier, Sweep

__all__ = [
    "Bids",
    "Comparison",
    "Diagnostic",
    "Frontier",
    "Interrupted",
    "Model",
    "ModelError",
    "NoPlanError",
    "Plan",
    "Run",
    "Session",
    "SettingError",
    "Sweep",
    "load",
    "loads",
]


_HOMES = (
    "diagnostics",
    "api.errors",
    "api.model",
    "results.plan",
    "results.surveys",
    "results.bids",
    "api.session",
    "api.run",
)


def __getattr__(name: str) -> object:
    # Imported on first use, so that `teablend --help` does not wait for numpy.
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
