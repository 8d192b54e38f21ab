"""teablend: a small language for blending problems. docs/reference/python.md has the public names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from teablend_dsl.api.comparing import diff
    from teablend_dsl.api.errors import Interrupted, NoPlanError
    from teablend_dsl.api.model import Model, load, loads
    from teablend_dsl.api.run import Run
    from teablend_dsl.api.saved import load_plan, save_inputs, save_plan
    from teablend_dsl.api.session import Session
    from teablend_dsl.api.verifying import verify
    from teablend_dsl.diagnostics import Diagnostic, ModelError, SettingError
    from teablend_dsl.results.bids import Bids
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.results.surveys import Comparison, Frontier, Sweep
    from teablend_dsl.results.weeks.difference import Difference
    from teablend_dsl.results.weeks.verification import Verification

__all__ = [
    "Bids",
    "Comparison",
    "Diagnostic",
    "Difference",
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
    "Verification",
    "diff",
    "load",
    "load_plan",
    "loads",
    "save_inputs",
    "save_plan",
    "verify",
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
    "api.saved",
    "api.verifying",
    "api.comparing",
)


def __getattr__(name: str) -> object:
    # Imported on first use, so that `teablend --help` does not wait for numpy.
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
