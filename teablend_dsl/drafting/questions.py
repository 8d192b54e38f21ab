"""What the files do not say. Each question has a default, so a draft can always be written."""

from collections.abc import Mapping, Sequence

from teablend_dsl.frozen import frozen


@frozen
class Question:
    key: str
    text: str
    samples: tuple[str, ...]
    options: Mapping[str, str]
    """Each answer, with the statement that it makes. The first is the default."""
    answer: str
    is_confirmed: bool
    takes_number: bool = False
    """Then any number is an answer too, and stands for `{}` in the first statement."""

    @property
    def statement(self) -> str:
        if self.takes_number and self.answer not in self.options:
            default, text = next(iter(self.options.items()))
            return text.replace(default, self.answer)
        return self.options[self.answer]


class Interview:
    def __init__(self, answers: Mapping[str, str]) -> None:
        self._answers, self.questions = answers, list[Question]()

    def ask(
        self,
        key: str,
        text: str,
        options: Mapping[str, str],
        samples: Sequence[str] = (),
        takes_number: bool = False,
    ) -> Question:
        """An answer that is no longer among the options counts as none."""
        given = self._answers.get(key)
        is_valid = given in options or (takes_number and given is not None and is_plain_number(given))
        answer = given if given and is_valid else next(iter(options))
        self.questions.append(Question(key, text, tuple(samples), options, answer, is_valid, takes_number))
        return self.questions[-1]


def is_plain_number(text: str) -> bool:
    return text.isascii() and text.replace(".", "", 1).isdigit() and len(text) < 16
