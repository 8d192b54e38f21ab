"""The scenarios' own programs as one, in which no row yet ties two of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings, deadline
from teablend_dsl.formulation.algebra.keys import Key
from teablend_dsl.formulation.algebra.program import Columns, Entries, Program, Row, RowDerivative, Statement
from teablend_dsl.formulation.compiled import Branch
from teablend_dsl.formulation.network.partial import Purpose


def side_by_side(branches: Sequence[Branch], purpose: Purpose, whole: Span) -> Program:
    programs = [each.compiled.program for each in branches]
    if sum(len(each.entries.values) for each in programs) > ceilings.COEFFICIENTS:
        message = f"all scenarios together need more than {ceilings.COEFFICIENTS:,} coefficients"
        raise Mistake(Code.TOO_LARGE, whole, message, "Take fewer scenarios, or fewer periods.")
    parts, first_row = list[Program](), 0
    for branch, statements in zip(branches, _statements(branches, purpose), strict=True):
        deadline.check()
        parts.append(_moved(branch, first_row, statements))
        first_row += len(parts[-1].rows)
    keys = [key for each in parts for key in each.columns.keys]
    return Program(
        Columns(keys, *map(np.concatenate, zip(*(each.columns[1:] for each in parts), strict=True))),
        [row for each in parts for row in each.rows],
        Entries(*map(np.concatenate, zip(*(each.entries for each in parts), strict=True))),
        [derivative for each in parts for derivative in each.derivatives],
        [pool for each in parts for pool in each.pools],
        [cone for each in parts for cone in each.cones],
    )


def _statements(branches: Sequence[Branch], purpose: Purpose) -> list[dict[Statement, Statement]]:
    """For each scenario, what its statements are in the whole.

    One that all have alike is shared. Where its numbers differ, a conflict needs each scenario's own, and a
    marginal value moves them all together, from their mean.
    """
    havers: dict[Statement, dict[int, Statement]] = {}
    for index, branch in enumerate(branches):
        program = branch.compiled.program
        for each in (*(row.statement for row in program.rows), *(d.statement for d in program.derivatives)):
            if each:
                havers.setdefault(each, {})[index] = each
    found: list[dict[Statement, Statement]] = [{} for _ in branches]
    for first, own in havers.items():
        is_alike = len({each.values for each in own.values()}) == 1
        is_shared = len(own) > 1 or len(branches) == 1
        shared = first if is_alike else _at_mean(own, branches)
        for index, each in own.items():
            is_own = not is_shared or (not is_alike and (purpose is Purpose.DIAGNOSIS or each.curve))
            found[index][each] = replace(each, scenario=branches[index].name) if is_own else shared
    return found


def _at_mean(own: Mapping[int, Statement], branches: Sequence[Branch]) -> Statement:
    weights = [branches[index].chance or 1e-12 for index in own]
    by_period = zip(*(each.values for each in own.values()), strict=False)
    means = tuple(float(f"{np.average(values, weights=weights):.12g}") for values in by_period)
    return replace(next(iter(own.values())), values=means)


def _moved(branch: Branch, down: int, statements: Mapping[Statement, Statement]) -> Program:
    program, name, across = branch.compiled.program, str(branch.name), branch.first_column
    rows, columns, values = program.entries
    return Program(
        program.columns._replace(keys=[Key(*key[:-1], name) for key in program.columns.keys]),
        [
            Row((*label, name), sense, rhs, note, statement and statements[statement], period, name)
            for label, sense, rhs, note, statement, period, _ in program.rows
        ],
        Entries(rows + down, columns + across, values),
        [
            RowDerivative(statements[statement], period, row + down, change.shifted(across))
            for statement, period, row, change in program.derivatives
        ],
        [each.moved(down, across) for each in program.pools],
        [
            each._replace(column=each.column + across, columns=each.columns + across, row=each.row + down)
            for each in program.cones
        ],
    )
