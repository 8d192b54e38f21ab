"""Solves a saved model in another process, which an edit can end at once, and places what it finds."""

import asyncio
import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent, plural, with_unit
from teablend_dsl.editor.cursor import pieces
from teablend_dsl.editor.positions import Text
from teablend_dsl.editor.problems import line_that_reads
from teablend_dsl.editor.workspace import Analysis, real

SECONDS = 10
_MOST_VALUES = 4


class Solver(NamedTuple):
    """How to start teablend."""

    command: Sequence[str]
    environment: Mapping[str, str]


class Remark(NamedTuple):
    start: int
    end: int
    text: str
    is_conflict: bool = False


async def solve(solver: Solver, root: Path) -> dict[str, Any]:
    """What `solve --json` prints. It is empty if the process died."""
    # A process that is killed cannot remove its own LP files.
    with tempfile.TemporaryDirectory(prefix="teablend-", ignore_cleanup_errors=True) as folder:
        process = await asyncio.create_subprocess_exec(
            *solver.command,
            *("solve", str(root), "--json", "--time-limit", str(SECONDS)),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
            env={**solver.environment, "TMPDIR": folder},
        )
        try:
            output, _ = await process.communicate()
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()
    try:
        document: dict[str, Any] = json.loads(output)
    except ValueError:
        return {}
    return document


def remarks(result: Mapping[str, Any], analysis: Analysis, path: Path, text: Text) -> Iterator[Remark]:
    """Each limit's value, or else the statements that conflict. Those of a table show on its line."""
    starts = [0, *(at + 1 for at, letter in enumerate(text.tidy) if letter == "\n")]

    def place(found: Mapping[str, Any]) -> tuple[int, int] | None:
        if found.get("file") and (other := real(found["file"])) != path:
            span = line_that_reads(analysis, path, other, found.get("sheet"))
            return (span.start, span.end) if span else None
        start = starts[min(found["line"], len(starts)) - 1] + found["column"] - 1 if found.get("line") else 0
        return start, _field_end(text.tidy, start)

    clashes = result.get("conflict", ())
    for clash in clashes:
        if at := place(clash):
            repair = f" On its own, {clash['repair']['message']}." if clash.get("repair") else ""
            others = f", with {plural(len(clashes) - 1, 'other statement')}" if len(clashes) > 1 else ""
            yield Remark(*at, f"No plan meets this{others}: {clash['message']}.{repair}", is_conflict=True)
    if not clashes and "limits" not in result:
        for each in result.get("diagnostics", ())[-1:]:
            is_late = result["status"] == "stopped"
            words = f"no plan within {SECONDS} s" if is_late else f"{each['message']}. {each['hint']}"
            if at := place(each):
                yield Remark(*at, words, is_conflict=not is_late)
    alike: dict[tuple[int, int], list[Mapping[str, Any]]] = {}
    for limit in result.get("limits", ()):
        if at := place(limit):
            alike.setdefault(at, []).append(limit)
    doubt = "" if result.get("status") == "optimal" else " (not proved optimal)"
    for at, limits in alike.items():
        is_here = real(limits[0]["file"]) == path
        binding = sum(each["binding"] for each in limits)
        yield Remark(
            *at, (_values(limits) if is_here else f"{binding} of {plural(len(limits), 'limit')} bind") + doubt
        )


def _field_end(text: str, start: int) -> int:
    depth, end = 0, start
    for piece in pieces(text, len(text), start):
        if piece.text[0] == "#":
            continue
        if not depth and piece.text in ("\n", ",", "}"):
            break
        depth += (piece.text in "{([") - (piece.text in "})]")
        end = piece.end
    return end


def _values(limits: Sequence[Mapping[str, Any]]) -> str:
    """One statement may hold in several products and periods, and have two sides."""
    cases: dict[tuple[str | None, str | None], list[Mapping[str, Any]]] = {}
    for each in limits:
        cases.setdefault((each["product"], each["period"]), []).append(each)
    varies = [len(set(part)) > 1 for part in zip(*cases, strict=True)]
    texts = []
    for case, sides in sorted(cases.items(), key=lambda each: not any(side["binding"] for side in each[1])):
        first, name = sides[0], " ".join(str(part) for part, shown in zip(case, varies, strict=True) if shown)
        if first["value"] is None:
            value = "no value"
        else:
            value = (
                percent(first["value"], 4)
                if first["percent"]
                else with_unit(figure(first["value"]), first["unit"] or "")
            )
        state = "binds" if any(side["binding"] for side in sides) else "slack"
        texts.append(f"{name} {value}, {state}".strip())
    more = f"; {len(texts) - _MOST_VALUES} more" if len(texts) > _MOST_VALUES else ""
    return "; ".join(texts[:_MOST_VALUES]) + more
