"""The text of a table's line and block, with a comment beside each guess."""

from dataclasses import dataclass, field
from pathlib import Path

from teablend_dsl.diagnostics.phrases import printable, quoted
from teablend_dsl.drafting.regions import Region


def header_of(region: Region, column: int) -> str:
    """By its letter, where a header is missing, repeated or cannot be quoted."""
    text = region.text(column)
    is_plain = text and '"' not in text and region.header.matches(text) == [column]
    return f'"{text}"' if is_plain or region.grid.transposed else f"column {region.header.label(column)}"


def name_of(text: str) -> str:
    return quoted(printable(text).replace('"', "'"))


@dataclass
class Statement:
    kind: str
    region: Region
    path: str
    comment: str
    options: list[str] = field(default_factory=list)
    lines: list[tuple[str, str]] = field(default_factory=list)
    """Each with its comment. One with no rule is a question."""

    def text(self) -> str:
        sheet = self.region.grid.origin.sheet
        head = [
            f'{self.kind} from "{Path(self.path).as_posix()}"',
            *([] if sheet is None else [f'sheet "{sheet}"']),
        ]
        head += self.options
        lines = [f"# {self.comment}", " ".join(head) + (" {" if self.lines else "")]
        lines += [f"  {rule}  # {comment}" if rule else f"  # {comment}" for rule, comment in self.lines]
        return "\n".join(map(printable, [*lines, "}"] if self.lines else lines))
