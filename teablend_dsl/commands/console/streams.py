"""Standard output and error that survive a full disk, a closed pipe and a narrow code page."""

import errno
import io
import os
import sys
from typing import Any

# Windows reports a closed pipe as an invalid argument.
_CLOSED = (errno.EPIPE, errno.EINVAL)


class Outlet(io.RawIOBase):
    """After a write fails, the rest is dropped, so that the command still ends in its own way."""

    def __init__(self, raw: Any) -> None:
        self._raw, self._is_lost = raw, False
        self.failure: OSError | None = None
        """Not set by a closed pipe: its reader wants no more."""

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._raw.fileno())

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._is_lost else self._raw.write(data) or 0
        except OSError as error:
            self._is_lost, self.failure = True, None if error.errno in _CLOSED else error
            return len(data)


def guard_streams() -> Outlet | None:
    """Returns the outlet of standard output, unless that is a terminal."""
    if reconfigure := getattr(sys.stdin, "reconfigure", None):
        reconfigure(errors="replace")
    _guard("stderr")
    return _guard("stdout")


def _guard(name: str) -> Outlet | None:
    stream = getattr(sys, name) or open(os.devnull, "w")  # noqa: SIM115
    # Escapes keep two names apart, where question marks would not.
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return None
    outlet = Outlet(getattr(stream.buffer, "raw", stream.buffer))
    prompt = name == "stderr" or stream.write_through
    setattr(
        sys,
        name,
        io.TextIOWrapper(
            io.BufferedWriter(outlet), stream.encoding, "backslashreplace", line_buffering=prompt
        ),
    )
    _kept_open.append(stream)
    return outlet


_kept_open: list[Any] = []
