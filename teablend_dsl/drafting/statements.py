"""The text of a table's line and block, under the guesses that it rests on."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from teablend_dsl.diagnostics.phrases import printable, quoted
from teablend_dsl.drafting.questions import Interview, Question
from teablend_dsl.drafting.regions import Region
from teablend_dsl.drafting.roles import Column

_NAMES_TO_A_LINE = 6
_KEYWORDS = ("for", "in", "of", "on", "or", "if", "range", "default", "blends", "empty", "where", "column")


def text_of(text: str) -> str:
    return '"' + printable(text).translate(str.maketrans('"“”„«»', "''''''")) + '"'


def name_of(text: str) -> str:
    return text_of(text) if text in _KEYWORDS or quoted(text) != text else text


def is_quotable(text: str) -> bool:
    return bool(text) and text_of(text) == f'"{text}"'


def header_of(column: Column) -> str:
    """By its letter, where a header is missing, repeated or cannot be quoted."""
    header = column.region.header
    is_plain = is_quotable(column.text) and header.matches(column.text) == [column.index]
    return (
        name_of(column.text) if is_plain or header.grid.transposed else f"column {header.label(column.index)}"
    )


def guess_lines(questions: Iterable[Question]) -> list[str]:
    return [f"guess {text_of(each.statement)}" for each in questions if not each.is_confirmed]


def quality_lines(names: Sequence[str], options: str = "") -> list[str]:
    parts = (names[start:][:_NAMES_TO_A_LINE] for start in range(0, len(names), _NAMES_TO_A_LINE))
    return ["quality " + ", ".join(map(name_of, part)) + options for part in parts]


def head(kind: str, region: Region, with_foot: bool = False) -> str:
    sheet, cells = region.sheet, region.range(with_foot)
    parts = [
        f'{kind} from "{Path(sheet.path).as_posix()}"',
        f'sheet "{sheet.grid.origin.sheet}"' if sheet.grid.origin.sheet else "",
        f'encoding "{sheet.encoding}"' if sheet.encoding else "",
        f'range "{cells}"' if cells else "",
        "transposed" if region.grid.transposed else "",
    ]
    return " ".join(filter(None, parts))


class Statement:
    def __init__(self, kind: str, region: Region, interview: Interview) -> None:
        self.kind, self.region, self._interview = kind, region, interview
        self.options: list[str] = []
        self.rules: list[str] = []
        self.variants: list[list[str]] = [[]]
        """The table is read once for each, with these further rules."""
        self.ignored: list[Column] = []
        self.questions: list[Question] = []

    def ask(
        self,
        topic: str,
        text: str,
        options: Mapping[str, str],
        shown: Sequence[Column] = (),
        number: bool = False,
    ) -> str:
        samples = [f"{each.label}: {', '.join(each.samples)}" for each in shown[:8]]
        key = f"{self.region.place}: {self.kind}: {topic}"
        self.questions.append(self._interview.ask(key, text, options, samples, number))
        return self.questions[-1].answer

    def text(self) -> str:
        options = [head(self.kind, self.region, with_foot=self.kind == "limits"), *self.options]
        if ignored := dict.fromkeys(name_of(each.text) for each in self.ignored if is_quotable(each.text)):
            options.append(f"ignoring {', '.join(ignored)}")
        lines = guess_lines(self.questions)
        for variant in self.variants:
            rules = [f"  {rule}" for rule in (*self.rules, *variant)]
            lines += [" ".join(options) + " {", *rules, "}"] if rules else [" ".join(options)]
        return "\n".join(lines)
