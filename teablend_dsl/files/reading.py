"""Bytes from a path, and text from bytes."""

import codecs
import re
import stat
from collections.abc import Iterable
from functools import partial
from itertools import islice
from pathlib import Path

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import listing, nearest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_LINE_ENDS = re.compile("\r+\n|[\r\x85\u2028\u2029]")
# Western text has an accented letter here and there. Whole words of them are another code page.
_NOT_WESTERN = rb"[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]"
_WHOLE_WORDS = rb"[\xa1-\xff]{4}"
_DOUBLE_BYTES = rb"(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]){2}"
_CHUNK = 1_000_000
GUESSED = "cp1252"
# Windows writes a superset of each standard code page, under the standard one's name.
_AS_WINDOWS_WRITES = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
_AS_WINDOWS_WRITES |= {"big5": "cp950", "tis-620": "cp874", "iso8859-11": "cp874"}
_CODE_PAGES = ["cp932", "gb18030", "cp949", "cp950", "cp874", *(f"cp125{digit}" for digit in "12034567")]


# What else Excel writes for Latin letters: in Central Europe, as "CSV (MS-DOS)" and as "CSV (Macintosh)".
_LATIN_CODE_PAGES = ("cp1250", "cp850", "mac_roman")


def read_bytes(path: Path, most: int, span: Span) -> bytes:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise Mistake(Code.UNREADABLE_FILE, span, f"`{path}` is a folder", "Name a file inside it.")
        with path.open("rb") as file:
            data = b"".join(islice(iter(partial(file.read, _CHUNK), b""), most // _CHUNK + 1))
    except FileNotFoundError:
        raise Mistake(Code.UNREADABLE_FILE, span, f"there is no file `{path}`", _look_around(path)) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is not a valid path"
        hint = "Check the path and its permissions, and close any program that holds the file open."
        raise Mistake(Code.UNREADABLE_FILE, span, f"`{path}` cannot be read: {cause}", hint) from None
    if len(data) > most:
        message = f"`{path}` is larger than the limit of {most // 1_000_000} MB"
        raise Mistake(Code.TOO_LARGE, span, message, "Check that this is the right file, or split it.")
    return data


def stamps(paths: Iterable[Path]) -> list[tuple[int, int, int] | None]:
    """What changes whenever a file is saved or replaced. None for one that is not there."""
    found: list[tuple[int, int, int] | None] = []
    for path in paths:
        try:
            state = path.stat()
            found.append((state.st_ino, state.st_size, state.st_mtime_ns))
        except (OSError, ValueError):
            found.append(None)
    return found


def _look_around(path: Path) -> str:
    try:
        found = nearest(path.name, sorted(entry.name for entry in path.parent.iterdir())[:2000])
    except OSError:
        found = None
    if found:
        return f"Did you mean `{path.with_name(found)}`?"
    return "Check the name. A path inside a model is relative to the file that holds it."


def decode(data: bytes, span: Span, remedy: str, encoding: str | None = None) -> tuple[str, str]:
    """The text and the encoding used. A byte-order mark outranks `encoding`, since a program wrote it."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = chosen or (_codec(encoding) if encoding else _detect(data, span))
    try:
        text = data.decode(chosen)
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeError):
            hint = 'Use a name such as "utf-8", "cp1252", "cp874" or "cp932".'
            raise Mistake(Code.NOT_TEXT, span, f"`{chosen}` is not a known encoding", hint) from None
        text = None
    # Any bytes are text in a one-byte code page, so there a control character is a sign of a binary file.
    binary = "\0" if chosen.lower().startswith("utf-8") else "[\x00-\x08]"
    if text is None or re.search(binary, text) or (not encoding and _foreign(data, chosen)):
        if b"\0" in data and (text is not None or not chosen.lower().startswith("utf-")):
            hint = "Check that this is the right file, and save it as plain text in UTF-8."
            raise Mistake(Code.NOT_TEXT, span, "this is a binary file, not text", hint)
        tried = chosen if encoding or chosen != GUESSED else "UTF-8 or Windows-1252"
        likely = _likely_code_pages(data)[:3]
        if not re.search(_WHOLE_WORDS, data) and not re.search(_DOUBLE_BYTES, data):
            likely = list(dict.fromkeys([*(name for name, _ in other_readings(data)), *likely]))[:3]
        message = f"this file is not text in {tried}" + (
            f", and may be {listing(likely, 'or')}" if likely else ""
        )
        raise Mistake(Code.NOT_TEXT, span, message, remedy.format(likely[0] if likely else "cp874"))
    # Japanese Windows shows a backslash as the yen sign, and saves the yen sign as one.
    return re.sub(r"\\(?= ?\d|/)", "¥", text) if chosen == "cp932" else text, chosen


def _codec(name: str) -> str:
    name = re.sub(r"(?i)^(x-)?windows-?(874|932|936|949|950)$", r"cp\2", name)
    try:
        known = codecs.lookup(name).name
        return _AS_WINDOWS_WRITES.get(known, known)
    except (LookupError, ValueError):
        return "cp932" if "31j" in name.lower() else name


def likely_code_page(data: bytes) -> str | None:
    return next(iter(_likely_code_pages(data)), None)


def other_readings(data: bytes) -> list[tuple[str, str]]:
    """Code pages in which the odd bytes are all letters, each with a word as it would then read."""
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[:_CHUNK])[:200]
    words = [word for word in words if re.search(rb"[A-Za-z]", word)] or words
    found = []
    for name in dict.fromkeys([*_LATIN_CODE_PAGES, *_likely_code_pages(data)[:1]]):
        texts = [word.decode(name, "replace") for word in words]
        differing = [
            text for text, word in zip(texts, words, strict=True) if text != word.decode(GUESSED, "replace")
        ]
        if differing and all(text.isalpha() for text in differing):
            # A capital inside a word is a sign of the wrong code page.
            oddities = sum(not (text.islower() or text.isupper() or text.istitle()) for text in texts)
            found.append((oddities, name, differing[0][:30]))
    return [(name, sample) for _, name, sample in sorted(found, key=lambda each: each[0])]


def _likely_code_pages(data: bytes) -> list[str]:
    """Guesses, best first, and good enough for a hint. A wrong code page garbles names without any error."""
    from charset_normalizer import from_bytes

    lines = [line for line in data[:_CHUNK].splitlines() if not line.isascii()]
    # The letters of a one-byte code page can all pass for half-width kana.
    matches = from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES)
    return [each.encoding for each in matches if not _is_mostly_kana(str(each))]


def _is_mostly_kana(text: str) -> bool:
    return 2 * len(re.findall("[\uff61-\uff9f]", text)) > len(re.findall("[^\0-\x7f]", text))


def _foreign(data: bytes, chosen: str) -> bool:
    if chosen != GUESSED:
        return False
    return re.search(_NOT_WESTERN, data) is not None or (
        re.search(_DOUBLE_BYTES, data) is not None and likely_code_page(data) in _CODE_PAGES[:4]
    )


def _detect(data: bytes, span: Span) -> str:
    head = data[:4000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        lenient = data.decode(errors="replace")
        if b"\0" not in data and len(re.findall("[^\0-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
            line = data.count(b"\n", 0, error.start) + 1
            message = f"this file is UTF-8 but for a stray byte on line {line}"
            raise Mistake(
                Code.NOT_TEXT, span, message, "Type that line again, and save it as UTF-8."
            ) from None
        return GUESSED
    return "utf-8"


def with_plain_line_ends(text: str) -> str:
    return _LINE_ENDS.sub("\n", text.lstrip("\ufeff").rstrip("\x1a"))


def tidy(text: str) -> str:
    """One kind of line end and one kind of space, with every character left in its column."""
    return _SPACES.sub(" ", with_plain_line_ends(text))


def encoded_like(text: str, data: bytes, encoding: str) -> bytes:
    """Text in the encoding that `decode` found for `data`, with the same byte-order mark."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            order = "-be" if mark in (codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE) else "-le"
            return mark + text.encode("utf-8" if mark == codecs.BOM_UTF8 else name + order)
    return text.encode(encoding)
