"""What a model says about one table: the options after its file name, and its block."""

from collections.abc import Iterator

from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.syntax import nodes

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_SETTINGS = ("basis", "bound", "only")
_WAYS_TO_REPEAT = ("mean", "last", "min", "max")


def is_empty(expr: nodes.Expr) -> bool:
    return isinstance(expr, nodes.Name) and expr.text == "empty" and not expr.is_quoted


def folded(text: str) -> str:
    """Values are compared whatever their letter case and spacing."""
    return "".join(text.casefold().split())


def _twice(what: str, second: nodes.Name, first: nodes.Name) -> Mistake:
    return Mistake(
        Code.REPEATED_FIELD, second.span, f"{what} is stated twice", "Keep one of the two.", first.span
    )


class Rules:
    def __init__(self, table: nodes.Table) -> None:
        self.options: dict[str, nodes.Name] = {}
        self.ignoring: list[nodes.Name] = []
        self.products: list[nodes.Name] = []
        self.transposed = False
        for word, values in table.options:
            self._option(table.kind, word, values)
        self.assignments = [rule for rule in table.rules if isinstance(rule, nodes.Assignment)]
        self.filters = [rule for rule in table.rules if isinstance(rule, nodes.Filter)]
        self.markers: dict[str, nodes.Marker] = {}
        """By their folded text. That of an empty cell is ""."""
        for rule in table.rules:
            if isinstance(rule, nodes.Marker):
                text = "" if is_empty(rule.text) else folded(rule.text.text)
                if (first := self.markers.setdefault(text, rule)) is not rule:
                    raise _twice(f"the meaning of `{rule.text.text}`", rule.text, first.text)
        self.settings = dict(_settings(table))

    def _option(self, kind: str, word: nodes.Name, values: tuple[nodes.Name, ...]) -> None:
        if word.text == "transposed":
            self.transposed = True
        elif word.text == "ignoring":
            self.ignoring += values
        elif word.text == "for" and kind in ("limits", "recipes", "made"):
            self.products += values
        elif word.text == "for":
            hint = "Remove it. For one product's scores, give the table a `product` column."
            raise Mistake(Code.WRONG_VALUE, word.span, f"a table of {kind} takes no `for`", hint)
        elif (first := self.options.setdefault(word.text, values[0])) is not values[0]:
            raise _twice(f"`{word.text}`", values[0], first)
        elif word.text == "decimal" and first.text not in _MARKS:
            hint = 'Write `decimal "."` or `decimal ","`.'
            raise Mistake(Code.WRONG_VALUE, first.span, f"`{first.text}` is not a decimal mark", hint)

    @property
    def decimal_mark(self) -> str | None:
        return _MARKS[self.options["decimal"].text] if "decimal" in self.options else None

    @property
    def repeats(self) -> str | None:
        return self.settings["repeats"][0].text if "repeats" in self.settings else None

    def named_headers(self) -> list[str]:
        """The names in the block that may be headers."""
        exprs = [*(rule.value for rule in self.assignments), *(rule.column for rule in self.filters)]
        return [name.text for expr in exprs for name in nodes.names_in(expr)]


def _settings(table: nodes.Table) -> Iterator[tuple[str, list[nodes.Name]]]:
    seen: dict[str, nodes.Name] = {}
    listed: list[nodes.Name] | None = None
    for rule in table.rules:
        if not isinstance(rule, nodes.Setting):
            listed = None
        elif listed is not None and len(rule.words) == 1:
            listed.append(rule.words[0])
        elif _is_setting(table.kind, [word.text for word in rule.words]):
            word, *values = rule.words
            if (first := seen.setdefault(word.text, word)) is not word:
                raise _twice(f"`{word.text}`", word, first)
            listed = values if word.text == "only" else None
            yield word.text, values
        else:
            span = rule.words[0].span.to(rule.words[-1].span)
            hint = 'Write `FIELD = "Header"`, `where "Header" == "value"` or `"tr" means 0`.'
            if rule.words[0].text in _SETTINGS:
                hint = "`basis`, `bound` and `only` belong to `limits from`, and each takes a name."
            elif rule.words[0].text == "repeats":
                hint = (
                    "In a table of sources, scores or products, write `repeats mean`, `last`, `min` or `max`."
                )
            raise Mistake(Code.SYNTAX, span, f"`{span.text}` says nothing about this table", hint)


def _is_setting(kind: str, words: list[str]) -> bool:
    if len(words) == 2 and kind in ("sources", "scores", "products"):
        return words[0] == "repeats" and words[1] in _WAYS_TO_REPEAT
    return len(words) == 2 and kind == "limits" and words[0] in _SETTINGS
