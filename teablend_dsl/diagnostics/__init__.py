"""What went wrong and where, as data. `output.diagnostics` renders it."""

from teablend_dsl.diagnostics.codes import Code
from teablend_dsl.diagnostics.diagnostic import (
    Diagnostic,
    Findings,
    Mistake,
    ModelError,
    SettingError,
    warning,
)
from teablend_dsl.diagnostics.span import Origin, Span

__all__ = [
    "Code",
    "Diagnostic",
    "Findings",
    "Mistake",
    "ModelError",
    "Origin",
    "SettingError",
    "Span",
    "warning",
]
