"""Whether a plan holds against its own inputs, and whether those are still today's."""

import os
from collections.abc import Iterator
from pathlib import Path

from teablend_dsl.api.inputs import Inputs
from teablend_dsl.api.model import Model
from teablend_dsl.api.saved import reopened, whole
from teablend_dsl.diagnostics import Code, Diagnostic, ModelError, Origin, SettingError, Span
from teablend_dsl.files.shelf import Copy
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.provenance import Input, Provenance
from teablend_dsl.results.weeks.verification import Verification, changed_inputs, untruths


def verify(plan: Plan, model: Model | str | os.PathLike[str] | None = None) -> Verification:
    """Audits the plan, and solves nothing. With a model, it also names the inputs that have changed since."""
    run, _ = whole(plan)
    hint = "Do not work from it. Solve its model again."
    faults = untruths(plan, reopened(plan)[1])
    found = [Diagnostic(Code.UNREADABLE_PLAN, f"the plan fails its audit: {each}", hint) for each in faults]
    changed: dict[str, str] = {}
    if model is not None:
        copies = model._outline.copies if isinstance(model, Model) else _read_today(Path(model), run)
        changed = changed_inputs(run.inputs, [Input.of(each) for each in copies])
        found += _told(changed, copies)
    return Verification("error" if found else "ok", run, tuple(faults), tuple(changed), tuple(found))


def _read_today(path: Path, run: Provenance) -> tuple[Copy, ...]:
    try:
        outline = Inputs(path, {}, run.overrides.set, run.overrides.without, {}).outline()
    except SettingError:  # it no longer has what an override names
        outline = Inputs(path, {}, {}, (), {}).outline()
    if not outline.copies or outline.copies[0].data.startswith(b"PK\3\4"):  # it is no model at all
        raise ModelError(outline.diagnostics)
    return outline.copies


def _told(changed: dict[str, str], copies: tuple[Copy, ...]) -> Iterator[Diagnostic]:
    paths = {each.file: each.path for each in copies}
    for file, how in changed.items():
        span = Span(Origin(path)) if (path := paths.get(file)) else None
        hint = "`teablend diff PLAN MODEL` shows what that changes."
        yield Diagnostic(Code.INPUT_CHANGED, f"`{file}` {how}", hint, span)
