"""Asks a draft's questions on the terminal, one at a time, since an answer may change the next."""

import sys

from teablend_dsl.api.drafts import Draft, Drafter
from teablend_dsl.drafting.questions import Question, is_plain_number
from teablend_dsl.output.terminal.draft_text import show_question
from teablend_dsl.output.terminal.screen import Screen

_HOW = "Enter takes the first answer. `s` skips a question, and `q` skips the rest: those stay as guesses."


def interview(drafter: Drafter) -> Draft:
    screen, answers, skipped = Screen(sys.stdout), dict[str, str](), set[str]()
    draft = drafter.draft(answers)
    if draft.questions:
        screen.line(_HOW)
    while question := next((q for q in draft.questions if not q.is_confirmed and q.key not in skipped), None):
        show_question(screen, question)
        if (typed := _typed(question, screen)) == "q":
            break
        if typed == "s":
            skipped.add(question.key)
        else:
            answers[question.key] = typed if question.takes_number else list(question.options)[int(typed) - 1]
            draft = drafter.draft(answers)
    return draft


def _typed(question: Question, screen: Screen) -> str:
    default = question.answer if question.takes_number else "1"
    while True:
        try:
            typed = input(f"[{default}] ").strip().casefold().replace("_", "")
        except EOFError:
            return "q"
        typed = {"": default, "y": default, "yes": default, "n": "s", "no": "s"}.get(typed, typed)
        is_listed = typed.isascii() and typed.isdigit() and 1 <= int(typed[:4]) <= len(question.options)
        if typed in ("s", "q") or (is_plain_number(typed) if question.takes_number else is_listed):
            return typed
        what = (
            "a plain number, such as 2500"
            if question.takes_number
            else f"a number up to {len(question.options)}"
        )
        screen.line(f"Type {what}, or `s` to skip.")
