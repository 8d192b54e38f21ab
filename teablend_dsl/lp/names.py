"""Names that every LP reader takes: prefixed, unique, ASCII and at most 100 characters."""

import re
from collections.abc import Sequence

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.program import Label

_PART = 25
_ILLEGAL = re.compile(r"[^A-Za-z0-9_]+")


class Spellings(dict[str, str]):
    """The user's names as parts of LP names. Two names never share a spelling."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._tries: dict[str, int] = {}

    def reserve(self, names: Sequence[str]) -> None:
        """Names that are legal as they stand go first, so that `a_b` keeps its spelling beside "a b"."""
        for name in sorted(names, key=lambda name: _legal(name) != name):
            self[name]

    def __missing__(self, name: str) -> str:
        spelling = base = _legal(name)
        while spelling in self._taken:
            self._tries[base] = self._tries.get(base, 1) + 1
            suffix = f"_{self._tries[base]}"
            spelling = base[: _PART - len(suffix)] + suffix
        self._taken.add(spelling)
        self[name] = spelling
        return spelling

    def names(self, labels: Sequence[Label]) -> list[str]:
        spell = self.__getitem__
        return unique(["_".join((label[0], *map(spell, label[1:]))) for label in labels])

    def column_names(self, keys: Sequence[Key], periods: Sequence[str | None]) -> list[str]:
        when = {None: ""} | {node: f"_{self[name]}" if name else "" for node, name in enumerate(periods)}
        flow, found = Role.FLOW, []
        for key in keys:
            role, period, material, blend, _, _, _, place, scenario = key
            end = f"{when[period]}_{self[scenario]}" if scenario else when[period]
            if role is flow and material and blend and not place:  # nearly all, and so worth a short cut
                found.append(f"blend_{self[material]}_{self[blend]}{end}")
            else:
                found.append("_".join((role, *map(self.__getitem__, key.owners))) + end)
        return unique(found)


def _legal(name: str) -> str:
    if not name.isascii():
        from anyascii import anyascii

        name = anyascii(name)
    legal = _ILLEGAL.sub("_", name)
    return (legal if legal == name else legal.strip("_"))[:_PART] or "x"


def shortened(names: list[str]) -> list[str]:
    """A scenario's name at the end can take a name past what readers allow."""
    return names if max(map(len, names)) <= 100 else unique([name[:90] for name in names])


def unique(names: list[str]) -> list[str]:
    """Parts can still join alike: `a_b` with `c`, and `a` with `b_c`. No other name holds a full stop."""
    if len(set(names)) == len(names):
        return names
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        seen[name] = seen.get(name, 0) + 1
        if seen[name] > 1:
            names[index] = f"{name}.{seen[name]}"
    return names


def file_parts(objectives: Sequence[str]) -> list[str]:
    """The OBJECTIVE in STEM.OBJECTIVE.lp: safe in a path, and distinct where letter case is ignored."""
    taken, parts = {"fuzzy", "bounded"}, []
    for name in objectives:
        part = re.sub(r'[\x00-\x20/\\:*?"<>|.]+', "_", name)[:50]
        while part.casefold() in taken:
            part += "_"
        taken.add(part.casefold())
        parts.append(part)
    return parts
