"""The questions of `choose`, one typed answer at a time."""

from collections.abc import Callable

from teablend_dsl.api.planner import Planner
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import SettingError
from teablend_dsl.methods.preferences import Answer, Interview, Question
from teablend_dsl.output.saved_choice import loosened
from teablend_dsl.output.terminal import explore_text
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.plant.tradeoff import Bound, Request, TradeOff
from teablend_dsl.solver.clock import Clock

_ANSWERS: dict[str, Answer] = {
    "1": "first",
    "first": "first",
    "2": "second",
    "second": "second",
    "e": "either",
    "either": "either",
}
_HOW = "Type 1, 2, `either`, `undo` or `stop`."


class Questions:
    def __init__(self, job: Job, planner: Planner, screen: Screen, new_clock: Callable[[], Clock]) -> None:
        self._job, self._planner, self._screen, self._new_clock = job, planner, screen, new_clock
        clock = new_clock()
        with job.progress, planner.explaining_failure(clock):
            self._interview = Interview(planner.trade_offs.payoff, clock)
        self.open: Question | None = None
        self._ask()

    def _ask(self, question: Question | None = None) -> None:
        clock, interview = self._new_clock(), self._interview
        with self._job.progress, self._planner.explaining_failure(clock):
            self.open = question or interview.question(clock)
            plans = [
                self._planner.problem.outcome(interview.plans[each], interview.ideals, {}, clock).plan
                for each in self.open or ()
            ]
        if plans:
            explore_text.show_question(self._screen, self._job.plant, len(interview.answers) + 1, plans)
            self._screen.line(f"Which is better? {_HOW}", "dim")

    def answer(self, line: str) -> None:
        word, answers = line.casefold().removeprefix("the ").strip(" ."), self._interview.answers
        assert self.open
        if word in ("stop", "s"):
            self.open = None
        elif word in ("undo", "u"):
            if not answers:
                raise SettingError("there is no answer to undo", _HOW)
            self._ask(answers.pop()[0])
        elif word in _ANSWERS:
            answers.append((self.open, _ANSWERS[word]))
            self._ask()
        else:
            raise SettingError(f"`{line}` is not an answer", _HOW)

    def request(self) -> Request:
        """An efficient plan is the best for the first objective, among those as good for the others."""
        goals, values = self._job.plant.objectives, self._planner.problem.values(self._interview.favourite())
        bounds = [
            Bound(goal.name, goal.no_worse, float(loosened(value, goal.maximize)))
            for goal, value in zip(goals, values, strict=True)
        ]
        weights = tuple(float(goal is goals[0]) for goal in goals)
        return Request(TradeOff("weighted", floor=0.0, weights=weights), bounds=tuple(bounds[1:]))
