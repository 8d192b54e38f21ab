"""Drafts a model from a planner's files: from a Solver model if they hold one, or from their tables."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from functools import cached_property
from pathlib import Path

from teablend_dsl.api.conversions import Proof, converted, doubts
from teablend_dsl.diagnostics import Origin, SettingError, Span, ceilings
from teablend_dsl.diagnostics.phrases import listing, printable, suggest, ticked
from teablend_dsl.drafting.files import relative, sheets_of
from teablend_dsl.drafting.model import HEADING, FoundTable, TableDrafter, Wishes
from teablend_dsl.drafting.questions import Interview, Question
from teablend_dsl.drafting.solver.algebra import NotFollowedError
from teablend_dsl.drafting.solver.book import Book, has_solver_model, is_xlsx
from teablend_dsl.drafting.solver.program import read_program
from teablend_dsl.drafting.statements import guess_lines, text_of
from teablend_dsl.files.reading import read_bytes
from teablend_dsl.frozen import frozen
from teablend_dsl.results.documents import Document

_TABLES = "tables"
_MOST_LOSSES = 30


@frozen
class Draft(Document):
    text: str
    tables: tuple[FoundTable, ...]
    questions: tuple[Question, ...]
    solver: Proof | None = None
    qualities: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    products: tuple[str, ...] = ()
    limited: tuple[str, ...] = ()
    unit: str = ""


class Drafter:
    """For teablend's own front ends. The files are read once, and each set of answers gives a draft."""

    def __init__(self, files: Sequence[Path], path: Path, sheet: str | None = None) -> None:
        """`path` is where the model will stand."""
        self._path, self._files = path, [relative(each, path.parent) for each in files]
        self._sheets = [each for file in files for each in sheets_of(file, path.parent)]
        self._models: dict[str, tuple[Book, str, str]] = {}
        self._unread: list[str] = []
        for file, name in zip(files, self._files, strict=True):
            self._look_for_models(read_bytes(file, ceilings.TABLE_BYTES, Span(Origin(str(file)))), name)
        if sheet is not None:
            self._keep_to(sheet)

    def _look_for_models(self, data: bytes, name: str) -> None:
        if has_solver_model(data) and is_xlsx(data):
            book = Book(data, name)
            self._models |= {
                f"{name}, sheet {each}": (book, each, name) for each in book.sheets if book.has_model(each)
            }
        elif has_solver_model(data):
            self._unread.append(
                f"the Solver model in {name} is NOT needed: to bring it over, save the file as xlsx"
            )

    def _keep_to(self, wanted: str) -> None:
        titles = [
            *(each.grid.origin.sheet for each in self._sheets),
            *(each[1] for each in self._models.values()),
        ]
        known = list(dict.fromkeys(filter(None, titles)))
        if not (title := next((each for each in known if each.casefold() == wanted.casefold()), None)):
            hint = suggest(wanted, known, f"There are {ticked(known)}." if known else "Leave out `--sheet`.")
            raise SettingError(f"these files have no sheet `{wanted}`", hint)
        self._sheets = [each for each in self._sheets if each.grid.origin.sheet in (title, None)]
        self._models = {place: each for place, each in self._models.items() if each[1] == title}

    @cached_property
    def _tables(self) -> TableDrafter:
        return TableDrafter(self._sheets)

    def draft(self, answers: Mapping[str, str], wishes: Wishes | None = None) -> Draft:
        interview, losses = Interview(answers), list(self._unread)
        if (place := self._chosen_model(interview)) in self._models:
            try:
                return self._brought_over(place, interview, losses)
            except NotFollowedError as error:
                losses.append(f"the Solver model in {place} is NOT needed: it was not read, since {error}")
        tables = self._tables.draft(
            interview, [*guess_lines(interview.questions), *_as_guesses(losses)], wishes
        )
        questions = tuple(interview.questions)
        return Draft(
            tables.text,
            tables.tables,
            questions,
            None,
            tables.qualities,
            tables.products,
            tables.limited,
            tables.unit,
        )

    def _chosen_model(self, interview: Interview) -> str:
        if len(self._models) < 2 and not (self._models and self._files[1:]):
            return next(iter(self._models), _TABLES)
        options = {
            place: f"the Solver model in {place} is wanted, and the other models and files are left out"
            for place in self._models
        }
        options[_TABLES] = f"no Solver model is wanted, from {listing(list(self._models), 'or')}"
        return interview.ask("solver", "Which Solver model is wanted?", options).answer

    def _brought_over(self, place: str, interview: Interview, losses: list[str]) -> Draft:
        book, sheet, name = self._models[place]
        program = read_program(book, sheet)
        body, proof = converted(program, name, self._path)
        guesses = [
            *guess_lines(interview.questions),
            *_as_guesses(
                [*losses, *doubts(proof, bool(program.goal and program.goal.maximize)), *program.lost]
            ),
        ]
        head = [printable(f"# Brought over from Solver: {place}."), *([HEADING, *guesses] if guesses else [])]
        return Draft("\n".join([*head, "", body, ""]), (), tuple(interview.questions), proof)


def _as_guesses(texts: Sequence[str]) -> list[str]:
    rest = texts[_MOST_LOSSES:]
    more = [f"{len(rest)} more things are NOT in this model: the comments below list them"] if rest else []
    return [
        *(f"guess {text_of(each)}" for each in (*texts[:_MOST_LOSSES], *more)),
        *(printable(f"# {each}") for each in rest),
    ]
