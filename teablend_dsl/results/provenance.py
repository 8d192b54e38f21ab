"""Which data and which program made a plan. Field names are the JSON keys."""

from collections.abc import Mapping
from dataclasses import field
from typing import NamedTuple

from teablend_dsl.files.shelf import Copy, digest
from teablend_dsl.formulation.decisions import Decisions
from teablend_dsl.frozen import frozen
from teablend_dsl.results.documents import IF_SET


@frozen
class Input:
    file: str
    """From the model's folder."""
    sha256: str
    part: str | None = field(default=None, metadata=IF_SET)
    """The table or the query of a database, or "rows" for what a program gave."""

    @staticmethod
    def of(copy: Copy) -> "Input":
        return Input(copy.file, digest(copy.data), copy.part)


@frozen
class Overrides:
    set: Mapping[str, str]
    without: tuple[str, ...]
    edits: str | None = field(default=None, metadata=IF_SET)
    """The input that holds the workbench's edits."""


@frozen
class Provenance:
    id: str
    versions: Mapping[str, str]
    overrides: Overrides
    inputs: tuple[Input, ...]
    """The model comes first."""
    saved: str | None = field(default=None, metadata=IF_SET)
    """When. Only a plan that was read from its file has it."""

    @property
    def label(self) -> str:
        return self.id + (f", saved {self.saved[:16].replace('T', ' ')}" if self.saved else "")


class Evidence(NamedTuple):
    """All that it takes to work a plan out again, with no solver and no other file."""

    decisions: tuple[Decisions, ...]
    """One for each scenario, or else one."""
    copies: tuple[Copy, ...] = ()
