"""The keyword arguments that the solving methods share, and their checks."""

import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypedDict

from teablend_dsl.checker.inputs.overrides import read_number as read_number  # for flags and prompts too
from teablend_dsl.diagnostics import Code, Diagnostic, SettingError, warning
from teablend_dsl.diagnostics.phrases import listing, literal, quoted, suggest
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.tradeoff import METHODS, Bound, Request, TradeOff
from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.gaps import DEFAULT_GAP
from teablend_dsl.solver.progress import Progress

BOUND = re.compile(r"\s*(.+?)\s*(<=|>=|≤|≥|==?|<|>)\s*(.*)")


class Effort(TypedDict, total=False):
    time_limit: float | None
    gap: float | None
    keep_lp: str | os.PathLike[str] | None
    progress: Callable[[str], None] | None
    log: Callable[[str], None] | None
    executor: Executor | None


class Options(Effort, total=False):
    method: str | None
    gamma: float | None
    floor: float | None
    weights: Sequence[float] | None
    objective: str | None
    bounds: Sequence[str] | None


def refuse_unknown(given: Effort, known: type) -> None:
    for name in given.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")


def clock_for(effort: Effort) -> Clock:
    time_limit, gap = effort.get("time_limit"), effort.get("gap")
    if time_limit is not None and not time_limit > 0:
        raise SettingError(f"the time limit must be above 0, not {time_limit:g}", "Give it in seconds.")
    if gap is not None and not 0 <= gap <= 1:
        raise SettingError(f"the gap must lie between 0 and 1, not {gap:g}", "Write 1% as 0.01.")
    progress = Progress(effort.get("progress"), effort.get("log"))
    stop = Stop.TIME if time_limit is not None else Stop.STALL if gap is None else Stop.WORK
    return Clock(time_limit, DEFAULT_GAP if gap is None else gap, progress, effort.get("executor"), stop)


def objective_named(plant: Plant, name: str) -> str:
    names = [objective.name for objective in plant.objectives]
    if any(name == each.name for each in plant.tie_breakers):
        message = f"`{name}` only breaks ties, so it has no part in a trade-off"
        raise SettingError(message, "Leave out its `then`. To cap it, write a `limit`.")
    if name not in names:
        raise SettingError(
            f"the model has no objective `{name}`", suggest(name, names, f"It has {listing(names)}.")
        )
    return name


def read_bound(plant: Plant, text: str) -> Bound:
    if not (match := BOUND.fullmatch(text)):
        raise SettingError(
            f"`{text}` is not a bound", f"For example: `{quoted(plant.objectives[0].name)} <= 5000`."
        )
    name = objective_named(plant, match[1].strip('"'))
    if plant.objectives[0].denominator:
        raise SettingError(
            f"`{name}` is a ratio and the only objective, so it takes no bound", "Leave it out."
        )
    value = read_number(match[3], f"the bound on `{name}`")
    maximize = next(objective.maximize for objective in plant.objectives if objective.name == name)
    sense, spellings = (">=", (">=", "≥", ">")) if maximize else ("<=", ("<=", "≤", "<"))
    if match[2] not in spellings:
        message = f"a bound says how bad `{name}` may get, so it takes `{sense}`"
        raise SettingError(message, f"Write `{quoted(name)} {sense} {literal(value)}`.")
    return Bound(name, sense, value)


def read_request(plant: Plant, options: Options) -> tuple[Request, list[Diagnostic]]:
    """The request, and a warning for each setting that it does not read."""
    texts, lead = options.get("bounds") or (), options.get("objective")
    bounds = tuple(read_bound(plant, text) for text in ([texts] if isinstance(texts, str) else texts))
    # A bound takes the place of the default floor, which it would often contradict.
    trade_off = (plant.trade_off or (TradeOff(floor=0.0) if bounds else TradeOff())).changed(
        len(plant.objectives),
        options.get("method"),
        options.get("gamma"),
        options.get("floor"),
        options.get("weights"),
    )
    if lead is not None or len(plant.objectives) == 1:
        read, why = list[str](), "one objective alone is optimised"
    else:
        read, why = ["method", *METHODS[trade_off.method]], f"method `{trade_off.method}` does not use it"
    unread = [name for name in TradeOff._fields if options.get(name) is not None and name not in read]
    notes = [
        warning(Code.NO_EFFECT, None, f"`{name}` has no effect: {why}", "Leave it out.") for name in unread
    ]
    return Request(trade_off, None if lead is None else objective_named(plant, lead), bounds), notes
