"""How a solve ends when it has no plan to return."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.results.documents import Document, plain

if TYPE_CHECKING:
    from teablend_dsl.results.explanation import Conflict
    from teablend_dsl.results.plan import Closest


class NoPlanError(Exception):
    """`status` is "infeasible", "unbounded", "stopped", or "error" if the solver failed."""

    def __init__(
        self, status: str, diagnostics: Iterable[Diagnostic], conflict: Conflict | None = None
    ) -> None:
        self.status, self.diagnostics, self.conflict = status, tuple(diagnostics), conflict
        self.closest: Closest | None = None
        super().__init__(status, self.diagnostics, conflict)

    def __str__(self) -> str:
        return str(self.diagnostics[-1])

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        document: dict[str, Any] = {"status": self.status}
        if self.conflict:
            document["conflict"] = plain(self.conflict.statements)
            document["conflict_minimal"] = self.conflict.minimal
            document["repairs_complete"] = self.conflict.repairs_complete
        elif self.status == "infeasible":
            document["conflict"] = plain(self.diagnostics[-1:])
        if self.closest:
            document["closest"] = self.closest.to_dict()
        return document | {"diagnostics": plain(self.diagnostics)}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the work. `result` is the best found so far, if there is any."""

    def __init__(self, result: Document | None) -> None:
        super().__init__(result)
        self.result = result
