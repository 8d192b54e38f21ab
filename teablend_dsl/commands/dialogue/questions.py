"""The questions of `choose`, one typed answer at a time."""

from teablend_dsl.api.exploration import Answer, Exploration
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import SettingError
from teablend_dsl.output.terminal import explore_text
from teablend_dsl.output.terminal.screen import Screen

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
    def __init__(self, job: Job, exploration: Exploration, screen: Screen) -> None:
        self._job, self._screen = job, screen
        with job.progress:
            self.questionnaire = exploration.questionnaire()
        self._show()

    def _show(self) -> None:
        plans = self.questionnaire.plans
        self.is_open = bool(plans)
        if plans:
            explore_text.show_question(self._screen, self._job.plant, self.questionnaire.answered + 1, plans)
            self._screen.line(f"Which is better? {_HOW}", "dim")

    def answer(self, line: str) -> None:
        word = line.casefold().removeprefix("the ").strip(" .")
        if word in ("stop", "s"):
            self.is_open = False
            return
        with self._job.progress:
            if word in _ANSWERS:
                self.questionnaire.answer(_ANSWERS[word])
            elif word not in ("undo", "u"):
                raise SettingError(f"`{line}` is not an answer", _HOW)
            elif self.questionnaire.answered:
                self.questionnaire.undo()
            else:
                raise SettingError("there is no answer to undo", _HOW)
        self._show()
