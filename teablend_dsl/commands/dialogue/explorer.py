"""Steps 3 to 5 of the procedure, one typed line at a time."""

import json
import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from teablend_dsl.api.errors import NoPlanError
from teablend_dsl.api.options import BOUND, read_bound, read_number, read_request
from teablend_dsl.commands.console.exits import tell
from teablend_dsl.commands.dialogue.questions import Questions
from teablend_dsl.commands.job import Job, read_list
from teablend_dsl.diagnostics import Code, Diagnostic, SettingError
from teablend_dsl.diagnostics.phrases import listing, literal, suggest
from teablend_dsl.files.archive import SUFFIX
from teablend_dsl.files.writing import WriteError, refuse_inputs, write_text
from teablend_dsl.output.saved_choice import SIGNATURE, saved_choice
from teablend_dsl.output.terminal import explore_text
from teablend_dsl.output.terminal.plan_text import show_plan
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.plant.tradeoff import METHODS, Request, TradeOff
from teablend_dsl.results.plan import Plan

_HELP = [
    ["floor 0.6", "the least satisfaction of the last objective"],
    ["gamma 0.1", "lower leans to the first objective, higher to balance"],
    ["method th", listing(list(METHODS), "or")],
    ["weights 0.7 0.3", "one for each objective"],
    ["cost <= 5000000", "how bad an objective may get, in its own units"],
    ["choose", "find your trade-off by comparing plans, two at a time"],
    ["clear", "drop the bounds"],
    ["show [STEP]", "the whole plan"],
    ["history", "every step so far"],
    ["diff 1 3", "what changes in purchases and recipes"],
    ["save FILE", "FILE.plan keeps this plan; FILE.tea reproduces it"],
    ["help, quit", ""],
]


class Explorer:
    def __init__(self, job: Job, begin_with_questions: bool = False) -> None:
        self._questions: Questions | None = None
        self._job, self._plant, self._screen = job, job.plant, Screen(sys.stdout)
        self._exploration = job.session.explore(**job.effort(whole_command=False))
        self._steps: list[tuple[Request, Plan]] = []
        self._verbs: dict[str, Callable[[str], None]] = {
            "floor": lambda text: self._set(floor=read_number(text, "`floor`")),
            "gamma": lambda text: self._set(gamma=read_number(text, "`gamma`")),
            "method": lambda text: self._set(method=text.lower() or "?"),
            "weights": lambda text: self._set(weights=read_list(text, "`weights`")),
            "clear": lambda _: self._step(self._request._replace(bounds=())),
            "show": lambda text: show_plan(
                self._screen, self._plant, self._plan(text or str(len(self._steps)))
            ),
            "history": lambda _: explore_text.show_history(
                self._screen, self._plant, [plan for _, plan in self._steps]
            ),
            "choose": lambda _: self._choose(),
            "diff": self._diff,
            "save": self.save,
            "help": lambda _: self._screen.table(["type", "for"], _HELP, words=2),
        }
        self.words = [*self._verbs, "quit", *job.session.objectives]
        asked, notes = read_request(self._plant, job.options())
        self._begin(show_balance=not begin_with_questions)
        if begin_with_questions:
            self._choose()
            return
        tell(notes)
        if asked != self._request:
            self._attempt(lambda: self._step(asked))
        self._screen.line("Type `help` for what you can do here.", "dim")

    def _begin(self, show_balance: bool) -> None:
        with self._job.progress:
            rows = self._exploration.payoff_table()
        tell(self._plant.warnings)
        explore_text.show_payoff(self._screen, self._plant, rows)
        if not show_balance:
            return
        try:
            self._step(Request(), "the balanced plan")
        except NoPlanError as failure:
            if failure.status != "infeasible":
                raise
            self._step(Request(TradeOff(floor=0.0)), "the balanced plan, which is below the usual floor")
        explore_text.show_floor_range(self._screen, self._steps[0][1])

    @property
    def _request(self) -> Request:
        return self._steps[-1][0]

    def obey(self, line: str) -> bool:
        """False once the planner is done."""
        line = line.strip()
        if line.lower() in ("quit", "exit", "q"):
            return False
        if line and not line.startswith("#"):
            self._attempt(lambda: self._dispatch(line))
        return True

    def _attempt(self, work: Callable[[], None]) -> None:
        try:
            work()
        except (SettingError, NoPlanError) as error:
            tell(error.diagnostics[-1:])
        except KeyboardInterrupt:
            if not sys.stdin.isatty():
                raise
            self._screen.line("Stopped. The plan is as it was.", "yellow")

    @property
    def is_asking(self) -> bool:
        return self._questions is not None

    def finish(self, save_to: str | None) -> None:
        if not self._steps:
            raise NoPlanError(
                "stopped", [Diagnostic(Code.STOPPED, "no plan was chosen", "Allow more `--time-limit`.")]
            )
        self._dispatch("show")
        if save_to:
            self.save(save_to)

    def _choose(self) -> None:
        self._questions = Questions(self._job, self._exploration, self._screen)
        self._end_if_settled()

    def _end_if_settled(self) -> None:
        if self._questions and not self._questions.is_open:
            request, self._questions = self._questions.questionnaire.request(), None
            self._step(request, "your choice")
            self._screen.line("Type `show` for the whole plan, or `save FILE` to keep it.", "dim")

    def _dispatch(self, line: str) -> None:
        if self._questions:
            self._questions.answer(line)
            self._end_if_settled()
            return
        verb, rest = [*re.split(r"[\s=]+", line, maxsplit=1), ""][:2]
        bound = BOUND.fullmatch(line)
        if verb.lower() in self._verbs and not (
            bound and bound[1].strip('"') in self._job.session.objectives
        ):
            self._verbs[verb.lower()](rest)
        elif bound:
            self._bound(line)
        else:
            is_goal = verb in self._job.session.objectives
            hint = (
                f"Bound it, as in `{verb} <= 5000`."
                if is_goal
                else suggest(verb, self.words, "Type `help` for the list.")
            )
            raise SettingError(f"`{verb}` is not a command", hint)

    def _set(self, **setting: Any) -> None:
        trade_off = self._request.trade_off.changed(len(self._plant.objectives), **setting)
        [name] = setting
        if name != "method" and name not in METHODS[trade_off.method]:
            users = [method for method, reads in METHODS.items() if name in reads]
            self._screen.line(
                f"Method {trade_off.method} does not use {name}. This is kept for {listing(users)}.", "yellow"
            )
        self._step(self._request._replace(trade_off=trade_off))

    def _bound(self, line: str) -> None:
        bound, trade_off = read_bound(self._plant, line), self._request.trade_off
        others = [each for each in self._request.bounds if each.objective != bound.objective]
        request = self._request._replace(bounds=(*others, bound))
        try:
            self._step(request)
        except NoPlanError as failure:
            if failure.status != "infeasible" or trade_off.method != "priority" or not trade_off.floor:
                raise
            # The newest request outranks the floor, which gives way as little as it can.
            last = self._plant.objectives[-1].name
            with self._job.progress:
                highest = (
                    self._exploration.solve(request._replace(lead=last)).objectives[last].satisfaction or 0.0
                )
            self._step(request._replace(trade_off=trade_off._replace(floor=math.floor(highest * 1e7) / 1e7)))
            self._screen.line(
                f"A floor of {literal(trade_off.floor)} cannot be met within this bound, so it fell.",
                "yellow",
            )

    def _step(self, request: Request, name: str = "") -> None:
        with self._job.progress:
            plan = self._exploration.solve(request)
        self._steps.append((request, plan))
        explore_text.show_step(self._screen, self._plant, len(self._steps), name, plan)
        tell([each for each in plan.diagnostics if each not in self._plant.warnings])

    def _plan(self, text: str) -> Plan:
        if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self._steps)):
            raise SettingError(f"there is no step `{text}`", f"The steps run from 1 to {len(self._steps)}.")
        return self._steps[int(text) - 1][1]

    def _diff(self, text: str) -> None:
        numbers = text.replace(",", " ").split() or [str(max(1, len(self._steps) - 1))]
        if len(numbers) > 2:
            raise SettingError("`diff` compares two steps", "For example: `diff 1 3`.")
        first, second = [*numbers, str(len(self._steps))][:2]
        labels = f"step {first}", f"step {second}"
        explore_text.show_diff(self._screen, self._plant, labels, self._plan(first), self._plan(second))

    def save(self, text: str) -> None:
        path = Path(text.strip("\"'“”")).expanduser()
        if not text or "\0" in text:
            raise SettingError(
                "`save` needs a file name", "For example: `save wk52.plan`, or `save choice.tea`."
            )
        request, plan = self._steps[-1]
        refuse_inputs(path, self._plant.inputs)
        if path.suffix.lower() == SUFFIX:
            from teablend_dsl.api.saved import save_plan

            save_plan(plan, path)
        elif path.suffix.lower() == ".json":
            write_text(path, [json.dumps(plan.to_dict(), indent=2) + "\n"])
        elif path.suffix.lower() in (".xlsx", ".csv", ".html"):
            hint = "Save FILE.plan, and give that to `show`, `sheet` or `report`."
            raise SettingError(f"`save` does not write {path.suffix} files", hint)
        elif not _may_replace(path):
            raise WriteError(f"`{path}` already holds something else", "Choose another name.")
        else:
            write_text(path, [saved_choice(self._plant, request, plan)])
        self._screen.line(f"Saved step {len(self._steps)} to {path}.")


def _may_replace(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(SIGNATURE)) == SIGNATURE.encode()
    except OSError:
        return True  # there is nothing to lose, or the write will say why it fails
