"""The measures that are written as calls, and what each takes."""

from typing import NamedTuple


class CallRule(NamedTuple):
    subject: tuple[str, ...]
    """The kinds of name that its first argument may be."""
    takes_product: bool
    meaning: str
    needs_subject: bool = False

    def shape(self, name: str) -> str:
        arguments = [*(["x"] if self.subject else []), *(["product"] if self.takes_product else [])]
        if len(self.subject) == 1:
            arguments[0] = self.subject[0]
        return f"{name}({', '.join(arguments)})"


INGREDIENTS = ("source", "group", "stream", "mix")
_OWNED = ("source", "group", "stream")


CALLS = {
    "share": CallRule(
        INGREDIENTS,
        False,
        "the part of the finished product that comes directly from x. Inside a product only",
    ),
    "content": CallRule(
        INGREDIENTS, False, "the part of the finished product that comes from x by any way", True
    ),
    "used": CallRule(INGREDIENTS, True, "the amount drawn, before any loss"),
    "total": CallRule(
        ("quality",),
        True,
        "finished amount times score, summed. In `total(quality, x)`, only what comes directly from x",
        True,
    ),
    "count": CallRule(INGREDIENTS, True, "how many of those ingredients are in use"),
    "any": CallRule(INGREDIENTS, True, "1 if any of those ingredients is in use, and else 0"),
    "made": CallRule((), True, "the finished amount"),
    "sold": CallRule((), True, "the amount delivered"),
    "change": CallRule((), True, "the part of the current recipe that is swapped"),
    "bought": CallRule(("source", "group"), False, "the amount bought"),
    "spend": CallRule(
        ("source", "group"), True, "price times the amount bought or drawn, with no order cost or discount"
    ),
    "stock": CallRule((*_OWNED, "product", "mix"), False, "the closing stock"),
    "given": CallRule(("stream", "group"), False, "what the processes give of a stream"),
    "surplus": CallRule(_OWNED, False, "what is got rid of"),
    "load": CallRule(("process",), True, "all of a process's input", True),
    "overtime": CallRule(("process",), True, "a process's input in overtime", True),
    "shipped": CallRule(
        (*INGREDIENTS, "product"), False, "what leaves on all lanes, or in `shipped(x, FROM, TO)` on one"
    ),
    "open": CallRule(("place",), False, "1 if that site or depot is open, and else 0", True),
}
