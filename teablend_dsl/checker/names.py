"""Sets of names, and the errors of declaring one twice or using an unknown one."""

from collections.abc import Iterator

from teablend_dsl.diagnostics import Code, Findings, Mistake
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.language.calls import INGREDIENTS
from teablend_dsl.syntax.nodes import Name, loose

_HOW_TO_DECLARE = {
    "stream": "Declare it: `stream NAME`.",
    "spec": "Declare it: `spec NAME { limit fibre <= 5 }`.",
    "source": "Declare it: `source NAME { price 25 }`.",
    "product": "Declare it: `product NAME { demand 100 }`.",
    "process": "Declare it: `process NAME { yield 90% }`.",
    "quality": "Declare it: `quality NAME`.",
    "site": "Declare it: `site NAME`, `depot NAME` or `market NAME`.",
    "let": "Declare it: `let NAME = 25`.",
}


class Names:
    """Names match exactly, except that letter case and spacing are free wherever a table is involved."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._declared: dict[str, tuple[str, Name]] = {}
        self._kinds: set[str] = set()
        self._alike: dict[str, list[Name]] = {}

    def declare(self, name: Name, kind: str) -> None:
        if not name.text.strip():
            raise Mistake(Code.WRONG_VALUE, name.span, f"this {kind} has an empty name", "Give it a name.")
        if name.text in self._declared:
            earlier, first = self._declared[name.text]
            message = f"`{name.text}` is already the name of {_a(earlier)}"
            hint = "Rename or remove one of them."
            if name.span.in_table and name.span.origin is first.span.origin:
                hint += " Or add `{ name = A + B }` to name rows by two columns, or `{ repeats mean }`."
            raise Mistake(Code.REPEATED_NAME, name.span, message, hint, first.span)
        self._declared[name.text] = kind, name
        self._kinds.add(kind)
        self._alike.setdefault(loose(name.text), []).append(name)

    def forget(self, kind: str) -> None:
        for text in list(self.of_kind(kind)):
            self._alike[loose(text)].remove(self._declared.pop(text)[1])

    def find(self, name: Name) -> tuple[str, Name] | None:
        if name.text in self._declared:
            return self._declared[name.text]
        alike = self._alike.get(loose(name.text), ())
        if len(alike) == 1 and (name.span.in_table or alike[0].span.in_table):
            return self._declared[alike[0].text]
        return None

    def kind(self, text: str) -> str | None:
        return self._declared[text][0] if text in self._declared else None

    def of_kind(self, *kinds: str) -> Iterator[str]:
        return (text for text, (kind, _) in self._declared.items() if kind in kinds)

    def resolve(self, name: Name, *kinds: str) -> str:
        found = self.find(name)
        if found and found[0] in kinds:
            return found[1].text
        # A model without streams or mixes need not hear of them.
        wanted = listing(
            [kind for kind in kinds if kind not in INGREDIENTS[2:] or kind in self._kinds] or kinds, "or"
        )
        wanted = "place" if "market" in kinds else wanted
        if found:
            message = f"`{name.text}` is {_a(found[0])}, not {_a(wanted)}"
            raise Mistake(Code.UNKNOWN_NAME, name.span, message, f"Name {_a(wanted)} here.", found[1].span)
        hint = self._findings.suggest(name.text, self.of_kind(*kinds), _HOW_TO_DECLARE[kinds[0]])
        raise Mistake(Code.UNKNOWN_NAME, name.span, f"there is no {wanted} named `{name.text}`", hint)


def _a(kind: str) -> str:
    return f"an {kind}" if kind[0] in "aeiou" else f"a {kind}"
