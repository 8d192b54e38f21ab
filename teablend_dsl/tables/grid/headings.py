"""Takes a header apart: `Supply (t, minimum)` is a supply, in tonnes, and a least amount."""

import re
from functools import lru_cache
from typing import NamedTuple

from teablend_dsl.plant.units import PERCENT, Unit, is_currency, unit_named

_BRACKET = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_END_WORDS = {
    "min": "min minimum minimo mínimo mini minimal mindestens atleast lower 最小 下限",
    "max": "max maximum maximo máximo maxi maximal höchstens atmost upto upper 最大 上限",
}
ENDS = {word: end for end, words in _END_WORDS.items() for word in words.split()}
SHORT_ENDS = {"LB": "min", "UB": "max"}
# Words that may stand beside a unit, and change nothing.
_BESIDE = "in per a af dm as fed of day week month year period wk mo yr serving unit units"
# A serving's units scale nothing, but are still no part of the name.
_OTHER_UNITS = ("iu", "µg", "μg", "ug", "mcg", "kcal", "kj", "mj", "mcal")


class Heading(NamedTuple):
    bare: str
    unit: Unit | None = None
    """For a price, the amount that it is for."""
    currency: str = ""
    end: str | None = None
    """"min" or "max", if its bracket says so."""
    doubt: str = ""
    """A bracket that holds more than is understood."""


def end_in(text: str) -> str | None:
    """ "min" or "max", if one of the words of a header says so. `lb` is a pound, and `LB` a lower bound."""
    found = heading(text)
    ends = (ENDS[word] for word in _words(found.bare) if word in ENDS)
    return found.end or next(ends, SHORT_ENDS.get(text))


def amount_in(text: str, *, after_per: bool) -> Unit | None:
    """A unit of amount anywhere in a header: `Tonnes`, `Net kg each`, or `after_per`, `EUR/t delivered`."""
    words = re.findall(r"(/|\bper\b)?\s*([^\W_]+)", text[:300].casefold().replace("_", " "))
    # A single letter among other words may be a site or a grade.
    found = {
        unit
        for per, word in words
        if bool(per) == after_per and (per or len(word) > 1 or len(words) == 1)
        if (unit := unit_named(word)) and unit.is_amount
    }
    return found.pop() if len(found) == 1 else None


def key(text: str) -> str:
    """Headers match whatever their letter case, spaces and hyphens."""
    return re.sub(r"[\s_\-‐–]+", "", text[:300].casefold())


@lru_cache(maxsize=10_000)
def heading(text: str) -> Heading:
    text = text[:300]
    found, bare = Heading(""), _BRACKET.sub(" ", text).strip(" *:")
    for bracket in _BRACKET.findall(text):
        found, is_understood = _with_notes(found, bracket)
        if not is_understood and len(_words(bracket)) > 1:
            found = found._replace(doubt=bracket)
    if len(bare) > 1 and bare[0] in "%％" and bare[1:].strip()[:1].isalpha():  # `%Si`
        found, bare = found._replace(unit=found.unit or PERCENT), bare[1:].strip()
    # The longest tail that is all units: `Ca, g/kg`, `price_per_kg`, `protein%`.
    for cut in re.finditer(r"(?<=\S)(?:[,_/ ]+|(?=[%％]))", bare):
        tail = bare[cut.end() :]
        more, is_understood = _with_notes(found, tail, in_bracket=False)
        if is_understood and (more != found or key(tail).split("/")[0] in (*_OTHER_UNITS, "serving")):
            name = " ".join(bare[: cut.start()].split())
            return more._replace(bare=name, currency=name.upper() if is_currency(name) else more.currency)
    return found._replace(bare=" ".join(bare.split()))


def _words(text: str) -> list[str]:
    text = re.sub(r"\b(at|up) (least|most|to)\b", r"\1\2", text.casefold())
    text = re.sub(r"(\d) (?=[a-z])", r"\1", text)
    return re.findall(r"[%％]|(?:us|r)?\$|[€£¥฿₹元]|[^\W_]+", text)


def _with_notes(found: Heading, text: str, in_bracket: bool = True) -> tuple[Heading, bool]:
    """Adds what the words of a bracket or a tail say. False if one of them is not understood."""
    words, is_understood = _words(text), True
    while words:
        word = words.pop(0)
        if words[:1] == ["per"] and len(words) > 1:
            words.pop(0)
        if words and (ratio := unit_named(f"{word}/{words[0]}")):
            found, _ = found._replace(unit=ratio), words.pop(0)
        elif is_currency(word):
            found = found._replace(currency=word.upper())
        elif word in _OTHER_UNITS or (found.unit and not found.unit.is_amount and word == "cp"):
            words = words[1:] if words and unit_named(words[0]) else words
        elif (unit := unit_named(word)) and not found.unit:
            found = found._replace(unit=unit)
        elif in_bracket and word in ENDS:
            found = found._replace(end=ENDS[word])
        elif word not in _BESIDE.split():
            is_understood = False
    return found, is_understood
