"""Saving a plan, and reading it back."""

import os
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from teablend_dsl.api.inputs import Inputs
from teablend_dsl.checker.check import Checked
from teablend_dsl.diagnostics import Code, Mistake, ModelError, Origin, SettingError, Span, ceilings
from teablend_dsl.files.archive import require_plan_name
from teablend_dsl.files.reading import read_bytes
from teablend_dsl.files.writing import replacing
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.audit.outcomes import AllOutcomes
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.provenance import Evidence, Provenance
from teablend_dsl.results.weeks.copies import give_back
from teablend_dsl.results.weeks.handover import handover, handover_of_commitments
from teablend_dsl.results.weeks.plan_file import from_bytes, to_bytes


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Writes one file, which holds the plan and a copy of every input."""
    require_plan_name(path := Path(path))
    run, evidence = whole(plan)
    now = datetime.now().astimezone().isoformat(timespec="seconds")

    checked, (first, *_) = reopened(plan)
    futures = checked.plant and checked.plant.futures
    left = handover_of_commitments(plan, first.ledger, futures) if futures else handover(plan, first.ledger)
    data = to_bytes(replace(plan, run=replace(run, saved=run.saved or now)), left)
    from_bytes(data, str(path))  # a file that could not be opened again is never written
    with replacing(path, [Path(each.path) for each in evidence.copies if each.path]) as draft:
        draft.write_bytes(data)


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """The plan as it was saved. Raises ModelError if the file is damaged, altered, or of a newer format."""
    return from_bytes(read_bytes(Path(path), ceilings.UNPACKED_BYTES, Span(Origin(str(path)))), str(path))


def save_inputs(plan: Plan, folder: str | os.PathLike[str]) -> list[Path]:
    """Writes the files that the plan was made from. The model is the first."""
    return give_back(whole(plan)[1].copies, Path(folder))


def whole(plan: Plan) -> tuple[Provenance, Evidence]:
    if not isinstance(plan, Plan):
        raise SettingError(f"`{plan!s:.60}` is not a plan", "Give what `solve` or `load_plan` returns.")
    if not (plan.run and plan.evidence):
        hint = "A row of a sweep and a closest plan do not. Solve the model for the plan that you want."
        raise SettingError("this plan does not carry its inputs", hint)
    return plan.run, plan.evidence


def inputs_of(plan: Plan) -> Inputs:
    run, evidence = whole(plan)
    return Inputs(
        Path(run.inputs[0].file),
        {},
        run.overrides.set,
        run.overrides.without,
        {},
        evidence.copies,
        run.overrides.edits,
    )


def reopened(plan: Plan) -> tuple[Checked, list[Evaluator]]:
    """The plan's model, checked anew from its copies, and the decisions of each scenario in that."""
    checked, (run, evidence) = inputs_of(plan).checked(), whole(plan)
    if not checked.plant:
        raise ModelError(checked.diagnostics)
    try:
        if checked.plant.futures:
            return checked, AllOutcomes(checked.plant, evidence.decisions).evaluators
        [decisions] = evidence.decisions
        return checked, [Evaluator(Ledger(replace(checked.plant, divisors=decisions.divisors), decisions))]
    except (LookupError, ValueError, ZeroDivisionError):
        message = f"plan {run.id} draws on something that its own model does not have"
        raise Mistake(Code.UNREADABLE_PLAN, None, message, "Save it again from its model.") from None
