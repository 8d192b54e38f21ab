"""What is slow to build and safe to lose. It is kept in the user's cache folder, not in the package."""

import zlib
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from teablend_dsl.files.writing import WriteError, replacing


def cache_path(name: str) -> Path | None:
    """None where there is no such folder and none can be made."""
    try:
        return user_cache_path("teablend", appauthor=False, ensure_exists=True) / name
    except (OSError, RuntimeError):
        return None


def fetch(name: str) -> bytes | None:
    """None if it is missing or damaged."""
    with suppress(OSError):
        if (path := cache_path(name)) and (data := path.read_bytes())[:4] == _checksum(data[4:]):
            return data[4:] or None
    return None


def keep(name: str, content: bytes) -> None:
    if path := cache_path(name):
        with suppress(WriteError), replacing(path) as draft:
            draft.write_bytes(_checksum(content) + content)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "big")
