"""Learns which trade-off a planner prefers, from choices between two plans.

It holds many guesses at the planner's taste. Half are weighted sums of the satisfactions, and half go by the
least of them, weighted. An answer makes the guesses that disagree with it less likely, and never rules one
out. The two plans to show are those whose answer is expected to improve the final choice the most (Viappiani
and Boutilier, 2010).
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats

Answer: TypeAlias = Literal["first", "second", "either"]
# A guess is this likely to be right though an answer goes against it.
_SLIP = 0.003
# Parts of a guess's best utility: what is too small to tell apart, and too small to ask about.
_ALIKE, _WORTH_ASKING = 0.02, 1e-4
_GUESSES_FOR_A_PAGE, _QUESTIONS_ON_A_PAGE = 400, 6


class Question(NamedTuple):
    first: int
    second: int


Answers: TypeAlias = Sequence[tuple[Question, Answer]]


class Guesses:
    def __init__(self, count: int, objectives: int, random: np.random.Generator) -> None:
        self.weights = random.dirichlet(np.full(objectives, 1.5), count)
        self.is_sum = np.arange(count) % 2 == 0


class Tastes:
    """What each guess makes of some plans, which are known by their places in `satisfactions`."""

    def __init__(self, guesses: Guesses, satisfactions: Floats) -> None:
        least = (satisfactions[None, :, :] / guesses.weights[:, None, :]).min(axis=2)
        found = np.where(guesses.is_sum[:, None], guesses.weights @ satisfactions.T, least)
        self._utilities: Floats = found / np.maximum(found.max(axis=1, keepdims=True), 1e-9)
        self._pairs = [Question(*each) for each in combinations(range(len(satisfactions)), 2)]
        firsts, seconds = np.array(self._pairs, int).reshape(-1, 2).T
        self._prefers_first = (self._utilities[:, firsts] > self._utilities[:, seconds]).T.astype(float)

    def chances(self, answers: Answers) -> Floats:
        chances = np.ones(len(self._utilities))
        for (first, second), answer in answers:
            lead = self._utilities[:, first] - self._utilities[:, second]
            agrees = {"first": lead >= 0, "second": lead <= 0, "either": np.abs(lead) <= _ALIKE}[answer]
            chances *= np.where(agrees, 1.0, _SLIP)
            chances /= chances.sum()
        return chances / float(chances.sum())

    def question(self, answers: Answers) -> Question | None:
        """None once no answer would change the choice by much."""
        weighed = self._utilities * self.chances(answers)[:, None]
        now, if_first = weighed.sum(axis=0), self._prefers_first @ weighed
        gains = if_first.max(axis=1) + (now - if_first).max(axis=1) - now.max()
        gains[[self._pairs.index(question) for question, _ in answers]] = 0.0
        return self._pairs[int(gains.argmax())] if gains.max(initial=0.0) > _WORTH_ASKING else None

    def favourite(self, answers: Answers) -> int:
        return int((self.chances(answers) @ self._utilities).argmax())


class Step(NamedTuple):
    favourite: int
    question: Question | None
    after: tuple["Step", ...]
    """One for each answer."""


def every_way(satisfactions: Floats) -> Step:
    """For a page, which has no solver: all the interviews that could be held about these plans."""
    guesses = Guesses(_GUESSES_FOR_A_PAGE, satisfactions.shape[1], np.random.default_rng(0))
    tastes = Tastes(guesses, satisfactions)

    def step(answers: Answers) -> Step:
        question = tastes.question(answers) if len(answers) < _QUESTIONS_ON_A_PAGE else None
        after = (step([*answers, (question, each)]) for each in get_args(Answer) if question)
        return Step(tastes.favourite(answers), question, tuple(after))

    return step([])
