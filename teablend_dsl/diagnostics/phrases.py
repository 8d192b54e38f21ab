"""Numbers, lists and names as they read in a sentence."""

import math
import re
from collections.abc import Iterable, Sequence

_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
SENSES = {"<=": "at most", ">=": "at least", "==": "exactly"}


def figure(value: float, digits: int = 4) -> str:
    """A number with thousands separators: all of its whole part, and `digits` significant digits at least."""
    if math.isinf(value):
        return "unlimited"
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e18:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def exact(value: float) -> str:
    """A number that the user wrote, or is to write, without losing digits."""
    return figure(value, 10)


def literal(value: float) -> str:
    """A number as a .tea file spells it."""
    return f"{value + 0.0:.12g}"


def percent(value: float, digits: int = 3) -> str:
    """Never 100% for a part that leaves something over."""
    while digits < 9 and figure(100 * value, digits) == "100" and abs(value - 1) > 1e-8:
        digits += 1
    return figure(100 * value, digits) + "%"


def shares(parts: Sequence[float]) -> list[str]:
    """The parts of a whole, in per cent. The smallest shows three digits, and as printed they add up."""
    places = min(8, max(1, 2 - math.floor(math.log10(100 * min(filter(None, parts), default=1.0)) + 1e-9)))
    exactly = [part * 10 ** (places + 2) for part in parts]
    steps = [math.floor(each + 1e-6) for each in exactly]
    by_remainder = sorted(range(len(parts)), key=lambda index: round(steps[index] - exactly[index], 4))
    for index in by_remainder[: max(0, round(sum(exactly)) - sum(steps))]:
        steps[index] += 1
    return [f"{each / 10**places:.{places}f}".rstrip("0").rstrip(".") + "%" for each in steps]


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def listing(items: Sequence[str], word: str = "and", most: int = 8) -> str:
    if len(items) > most:
        return f"{', '.join(items[: most - 1])} {word} {len(items) - most + 1:,} more"
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def ticked(names: Iterable[str], word: str = "and", most: int = 12) -> str:
    return listing([f"`{name}`" for name in names], word, most)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """User text with nothing in it that could steer a terminal or break a line."""
    return _CONTROL.sub("\ufffd", text)


def quoted(name: str) -> str:
    """A name as a .tea file spells it."""
    return name if name.isidentifier() else f'"{name}"'


def nearest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    # Only names of about the same length can be close, and the comparison is costly.
    folded = {name.casefold(): name for name in known if len(name) <= 2 * len(word) + 2 <= 200}
    text = word.casefold()
    # One letter is a large part of a short word, so there a swap or a slip is allowed for.
    found = get_close_matches(text, folded, n=1, cutoff=0.8 if len(text) > 5 else 0.74)
    found = found or [name for name in folded if len(text) > 2 and _is_slip(text, name)]
    return folded[found[0]] if found else None


def _is_slip(text: str, name: str) -> bool:
    """Two letters swapped, or one in place of another."""
    differing = sum(a != b for a, b in zip(text, name, strict=False))
    return len(text) == len(name) and (differing == 1 or (differing == 2 and sorted(text) == sorted(name)))


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    found = nearest(word, known)
    return f"Did you mean `{found}`?" if found else otherwise
