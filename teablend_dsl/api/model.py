"""A checked model, and all that can be asked of it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from teablend_dsl.api.errors import NoPlanError
from teablend_dsl.api.inputs import Inputs, settled
from teablend_dsl.api.options import Effort, Options, clock_for, objective_named, read_request, refuse_unknown
from teablend_dsl.api.records import Tables, read_records
from teablend_dsl.checker.inputs.overrides import Override
from teablend_dsl.diagnostics import Code, Diagnostic, SettingError
from teablend_dsl.diagnostics.diagnostic import refuse_warnings
from teablend_dsl.files.writing import write_text
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.tradeoff import Request

if TYPE_CHECKING:
    from teablend_dsl.api.planner import Planner
    from teablend_dsl.lp.writer import LpFile
    from teablend_dsl.plant.readings import TableReading
    from teablend_dsl.results.bids import Bids
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.results.surveys import Comparison, Frontier, Sweep
    from teablend_dsl.solver.clock import Clock


def load(
    path: str | os.PathLike[str],
    lets: Mapping[str, Override] | None = None,
    *,
    without: Sequence[str] = (),
    tables: Tables | None = None,
    strict: bool = False,
) -> Model:
    """Reads and checks a .tea file. `lets` overrides its `let`s. Raises ModelError with every error found."""
    return Model(Path(path), None, lets or {}, without, tables=tables, strict=strict)


def loads(
    text: str,
    lets: Mapping[str, Override] | None = None,
    path: str | os.PathLike[str] = "model.tea",
    *,
    without: Sequence[str] = (),
    tables: Tables | None = None,
    strict: bool = False,
) -> Model:
    """As `load`, from a string. Messages name `path`, and includes and tables are found beside it."""
    return Model(Path(path), text, lets or {}, without, tables=tables, strict=strict)


class Model:
    """Made by `load` or `loads`."""

    def __init__(
        self,
        path: Path,
        text: str | None,
        lets: Mapping[str, Override],
        without: Sequence[str] = (),
        readings: list[TableReading] | None = None,
        tables: Tables | None = None,
        strict: bool = False,
    ) -> None:
        texts, names = (
            {} if text is None else {path: text},
            (without,) if isinstance(without, str) else without,
        )
        records = {} if tables is None else read_records(tables)
        self._is_strict = strict
        self._open(Inputs(path, texts, dict(lets), tuple(names), records))
        if readings is not None:
            readings += self._outline.tables
        self._on_load()

    def _open(self, inputs: Inputs) -> None:
        """If this raises, nothing has changed."""
        self._inputs, self._outline = inputs, inputs.outline()
        self._compilation: CompiledModel | None = None
        self._settlement: CompiledModel | None = None

    def _on_load(self) -> None:
        self._compilation = self._compiled

    @property
    def _compiled(self) -> CompiledModel:
        self._compilation = self._compilation or self._outline.compiled()
        self._refuse_if_strict(self._compilation.plant.warnings)
        return self._compilation

    def _settled(self, effort: Effort) -> CompiledModel:
        """What is solved. A ratio's target or tolerance takes a solve to compile, which checking spares."""
        if not self._settlement:
            self._settlement = settled(self._compiled, effort)
        return self._settlement

    def _refuse_if_strict(self, diagnostics: Iterable[Diagnostic]) -> None:
        if self._is_strict:
            refuse_warnings(diagnostics)

    def _request(self, options: Options) -> tuple[Request, list[Diagnostic]]:
        request, notes = read_request(self._plant, options)
        self._refuse_if_strict(notes)
        return request, notes

    @property
    def _plant(self) -> Plant:
        return self._compiled.plant

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of those that are traded, in their order."""
        return tuple(objective.name for objective in self._plant.objectives)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._plant.warnings

    @property
    def relaxations(self) -> tuple[Diagnostic, ...]:
        """A note for each thing that a plain LP file leaves out."""
        program, is_ratio = self._compiled.program, self._compiled.denominator is not None
        exact = "The `.exact.lp` file beside each has it, for a solver such as SCIP or Gurobi."
        left_out = (
            (
                program.pools,
                "that a tank is mixed" if self._plant.tanks else "that a shared mix has one recipe",
                exact,
            ),
            (program.cones, "the safety margin of each confidence", exact),
            (is_ratio, "the denominator of the objective", "Use `solve` for the best ratio."),
        )
        return tuple(
            Diagnostic(
                Code.RELAXATION,
                f"the plain LP files are a relaxation: they leave out {what}",
                hint,
                severity="note",
            )
            for applies, what, hint in left_out
            if applies
        )

    def lp(self, objective: str | None = None) -> str:
        """The crisp model as CPLEX-LP text, by default with the first objective."""
        return "".join(self._crisp_file(objective or self.objectives[0]).parts())

    def fuzzy_lp(self, **options: Unpack[Options]) -> str:
        """The fuzzy auxiliary model as CPLEX-LP text. This solves the payoff table."""
        return "".join(self._fuzzy_file(options).parts())

    def compile(self, folder: str | os.PathLike[str], **options: Unpack[Options]) -> list[Path]:
        """Writes an LP file for each objective and the fuzzy one, or for `objective` alone."""
        refuse_unknown(options, Options)
        written = []
        for part, file in self._files(options):
            written.append(Path(folder, f"{self._inputs.path.stem}.{part}.lp"))
            write_text(written[-1], file.parts(), self._plant.inputs)
            if file.has_quadratic_rows:
                written.append(Path(folder, f"{self._inputs.path.stem}.{part}.exact.lp"))
                write_text(written[-1], file.parts(exact=True), self._plant.inputs)
        return written

    def solve(self, *, explain: bool = False, closest: bool = False, **options: Unpack[Options]) -> Plan:
        """An audited plan. With none, raises NoPlanError, which has the cause and perhaps the `closest`."""
        refuse_unknown(options, Options)
        return self._solve(options, clock_for(options), explain, closest)

    def _solve(self, options: Options, clock: Clock, explain: bool, closest: bool) -> Plan:
        (request, notes), planner = self._request(options), self._planner(options)
        try:
            return planner.solve(request, clock, explain, notes)
        except NoPlanError as failure:
            if closest and failure.status == "infeasible":
                planner.add_closest(failure, self._inputs.path.stem, clock)
            raise

    def frontier(self, *, points: int | None = None, **effort: Unpack[Effort]) -> Frontier:
        """The efficient plans: `points` of them at most."""
        refuse_unknown(effort, Effort)
        return self._planner(effort).frontier(points, clock_for(effort))

    def compare(self, *, method: str | None = None, **effort: Unpack[Effort]) -> Comparison:
        """The distinct plans that each method, or just `method`, reaches over a grid of its settings."""
        refuse_unknown(effort, Effort)
        return self._planner(effort).compare(method, clock_for(effort))

    def bid(self, group: str, **options: Unpack[Options]) -> Bids:
        """For each source of the group, the highest price at which a best plan still buys it."""
        refuse_unknown(options, Options)
        request, notes = self._request(options)
        inputs = self._inputs.carried(self._outline.copies)
        return self._planner(options).bids(group, request, clock_for(options), notes, inputs)

    def sweep(
        self,
        name: str,
        values: Iterable[float],
        *,
        against: tuple[str, Iterable[float]] | None = None,
        jobs: int = 1,
        **options: Unpack[Options],
    ) -> Sweep:
        """One solve for each value of a `let` or a field, in `jobs` processes. `against` makes it a grid."""
        from teablend_dsl.api.sweep import Job, sweep
        from teablend_dsl.api.workers import executor_for

        refuse_unknown(options, Options)
        if options.get("keep_lp"):
            raise SettingError("a sweep keeps no LP files", "Use `solve --set` with one value.")
        _, notes = self._request(options)
        if against and against[0] == name:
            raise SettingError(f"`{name}` is varied twice", "Name two different numbers.")
        names, firsts = (name, against[0]) if against else (name,), list(values)
        grid: list[tuple[float, ...]] = (
            [(first, second) for second in against[1] for first in firsts]
            if against
            else [(first,) for first in firsts]
        )
        job, given = Job(self._inputs.carried(self._outline.copies), names), options.get("executor")
        with nullcontext(given) if given else executor_for(min(jobs, max(1, len(grid)))) as executor:
            found = sweep(job, grid, jobs, {**options, "executor": executor}, [*self.warnings, *notes])
        of_plans = (each for row in found.rows if row.plan for each in row.plan.diagnostics)
        self._refuse_if_strict(dict.fromkeys([*found.diagnostics, *of_plans]))
        return found

    def _planner(self, effort: Effort) -> Planner:
        from teablend_dsl.api.planner import Planner
        from teablend_dsl.api.stamps import Stamp

        inputs, stamp = self._inputs, Stamp(self._inputs, self._outline.copies)
        return Planner(self._settled(effort), inputs.path.stem, stamp, effort, inputs.edited, self._is_strict)

    def _crisp_file(self, objective: str) -> LpFile:
        from teablend_dsl.lp.writer import LpFile

        index, compiled = self.objectives.index(objective_named(self._plant, objective)), self._settled({})
        return LpFile(compiled, compiled.program, compiled.goals[index])

    def _fuzzy_file(self, options: Options) -> LpFile:
        refuse_unknown(options, Options)
        request, planner = read_request(self._plant, options)[0], self._planner(options)
        planner.require_trade_off("compile")
        return planner.fuzzy_file(request, clock_for(options))

    def _files(self, options: Options) -> Iterator[tuple[str, LpFile]]:
        from teablend_dsl.lp.names import file_parts

        lead = read_request(self._plant, options)[0].lead
        for name, part in zip(self.objectives, file_parts(self.objectives), strict=True):
            if lead in (None, name):
                yield part, self._crisp_file(name)
        if lead is None and len(self.objectives) > 1:
            yield "fuzzy", self._fuzzy_file(options)
