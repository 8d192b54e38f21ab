"""The compiled model of a plant with scenarios (Birge and Louveaux, 2011).

Each scenario is compiled as a plant of its own. The whole has their columns and rows in turn, and then a
column for each committed amount, with a row that holds each scenario to it. It is put together only when it
is asked for, since a large one can be solved a scenario at a time.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from teablend_dsl.formulation.algebra.arrays import Twins
from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Goal, Kind, Program, Rule, Statement
from teablend_dsl.formulation.compiled import Branch, CompiledModel, OpenModel
from teablend_dsl.formulation.futures.risks import add_risks
from teablend_dsl.formulation.futures.stacking import side_by_side
from teablend_dsl.formulation.network.partial import Purpose
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.futures import Commitment
from teablend_dsl.plant.plant import Plant

# Which age is drawn or kept is decided too, though no measure names it.
_BY_AGE = (Role.AGED_FLOW, Role.STOCK_OF_AGE)


class Committed(NamedTuple):
    commitment: Commitment
    amounts: list[Linear | None]
    """In each scenario's own columns. None where it asks nothing, as of a recipe that is not made."""
    is_amount: bool


class CompiledFutures(CompiledModel):
    """Its `flows` and `measures` are those of the first scenario."""

    def __init__(self, plant: Plant, purpose: Purpose) -> None:
        assert plant.futures
        self.plant, self.futures, self._purpose, self.denominator = plant, plant.futures, purpose, None
        models, twins = list[OpenModel](), Twins()
        for each in self.futures.scenarios:
            models.append(OpenModel(each.plant, purpose))
            models[-1].partial.builder.share_memory(models[0].partial.builder, twins)
        self._branches, width = list[Branch](), 0
        bounds = _big_ms(models, bool(self.futures.commitments))
        for scenario, model, most in zip(self.futures.scenarios, models, bounds, strict=True):
            self._branches.append(Branch(model.finished(most), scenario.name, scenario.chance, width))
            width = self._branches[-1].columns.stop
        self.flows, self.measures = models[0].partial.flows, models[0].measures
        self.committed = committed_in([each.compiled for each in self._branches], self.futures.commitments)
        self.committed_columns = slice(width, width + len(self.committed))

    @property
    def branches(self) -> Sequence[Branch]:
        return self._branches

    @cached_property
    def program(self) -> Program:  # type: ignore[override]
        builder = Builder(self.plant.span, side_by_side(self._branches, self._purpose, self.plant.span))
        self._add_commitments(builder)
        add_risks(builder, self._branches)
        return builder.program()

    def _add_commitments(self, builder: Builder) -> None:
        for key, (commitment, amounts, is_amount) in self.committed.items():
            kind, size = (Kind.AMOUNT, self.flows.usual_amount) if is_amount else (Kind.NUMBER, 1.0)
            column = term(builder.column(key, kind, size))
            statement = Statement(Rule.COMMITMENT, commitment.text, "==", commitment.span, (), listed=False)
            label, note = ("commit", *key.owners, *self.flows.when(key.period)), f"commit {commitment.text}"
            for branch, amount in zip(self._branches, amounts, strict=True):
                if amount is not None:
                    left = amount.shifted(branch.first_column).minus(column)
                    own = (*label, str(branch.name))
                    builder.row(own, left, "==", 0.0, note, statement, key.period, None, branch.name)

    def _expected(self, goals: Callable[[CompiledModel], Sequence[Goal]]) -> tuple[Goal, ...]:
        return tuple(
            goal._replace(
                expression=add(
                    goals(each.compiled)[index].expression.shifted(each.first_column).times(each.chance)
                    for each in self._branches
                )
            )
            for index, goal in enumerate(goals(self._branches[0].compiled))
        )

    @cached_property
    def goals(self) -> tuple[Goal, ...]:  # type: ignore[override]
        return self._expected(lambda each: each.goals)

    @cached_property
    def tie_breakers(self) -> tuple[Goal, ...]:  # type: ignore[override]
        return self._expected(lambda each: each.tie_breakers)

    @cached_property
    def big_m_rows(self) -> dict[int, int]:  # type: ignore[override]
        starts = accumulate((len(each.compiled.program.rows) for each in self._branches), initial=0)
        return {
            first_row + row: each.first_column + column
            for each, first_row in zip(self._branches, starts, strict=False)
            for row, column in each.compiled.big_m_rows.items()
        }

    @cached_property
    def derived(self) -> dict[Key, Linear]:  # type: ignore[override]
        return {
            key._replace(scenario=each.name): amount.shifted(each.first_column)
            for each in self._branches
            for key, amount in each.compiled.derived.items()
        }


def _big_ms(models: Sequence[OpenModel], is_committed: bool) -> list[list[float]]:
    """A commitment can force on one scenario what another needs, and its own needs may come on top."""
    needs = [each.big_ms() for each in models]
    if not is_committed:
        return needs
    labels = [[choice.indicator.label for choice in each.partial.choices] for each in models]
    if any(each != labels[0] for each in labels):
        return [each.big_ms(by_need=False) for each in models]
    shared = [2 * max(each) for each in zip(*needs, strict=True)]
    return [list(map(min, shared, each.big_ms(by_need=False))) for each in models]


def committed_in(models: Sequence[CompiledModel], commitments: Iterable[Commitment]) -> dict[Key, Committed]:
    found: dict[Key, Committed] = {}
    for commitment in commitments:
        for measure, period in commitment.pledges:
            names = measure.kind, measure.subject, measure.product, measure.place, measure.destination
            if (key := Key(Role.COMMITTED, period, detail=tuple(map(str, filter(None, names))))) not in found:
                amounts = [_amount(each, measure, period) for each in models]
                is_amount = measure.kind not in (MeasureKind.SHARE, MeasureKind.OPEN)
                found[key] = Committed(commitment, amounts, is_amount)
        for index, model in enumerate(models if commitment.until is not None else ()):
            for column, own in enumerate(model.program.columns.keys):
                is_by_age = own.role in _BY_AGE or (own.role is Role.SHIP and own.via)
                if is_by_age and (own.period or 0) <= (commitment.until or 0):
                    key = Key(Role.COMMITTED, own.period, detail=(own.role, *own.owners))
                    entry = found.setdefault(key, Committed(commitment, [Linear()] * len(models), True))
                    entry.amounts[index] = term(column)
    return found


def _amount(model: CompiledModel, measure: Measure, period: int | None) -> Linear | None:
    ones, weight = (1.0,) * len(model.plant.periods), 1.0
    if measure.kind is MeasureKind.SHARE:
        if not (demand := model.plant.blends[str(measure.product)].nominal(period or 0)):
            return None
        weight = 1 / demand
    return model.measures.lower(Form({measure: ones}, ones), [period or 0]).times(weight)
