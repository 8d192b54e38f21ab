"""Puts on each plan which data and which program made it."""

from dataclasses import replace
from functools import cached_property

from teablend_dsl.api.inputs import Inputs
from teablend_dsl.checker.inputs.overrides import override_text
from teablend_dsl.files.shelf import Copy
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.provenance import Input, Overrides, Provenance
from teablend_dsl.results.weeks.ids import plan_id
from teablend_dsl.solver.highs.run import HIGHS_VERSION
from teablend_dsl.version import VERSION


class Stamp:
    def __init__(self, inputs: Inputs, copies: tuple[Copy, ...]) -> None:
        # With the ".0" gone, a number from a program reads as the same one from the command line.
        texts = {name: override_text(value).strip().removesuffix(".0") for name, value in inputs.lets.items()}
        self._overrides, self._copies = Overrides(texts, inputs.without, inputs.edits), copies

    @cached_property
    def _inputs(self) -> tuple[Input, ...]:
        return tuple(map(Input.of, self._copies))

    def on(self, plan: Plan) -> Plan:
        assert plan.evidence
        versions = {"teablend": VERSION, "highs": HIGHS_VERSION}
        run = Provenance(
            plan_id(plan, self._inputs, self._overrides), versions, self._overrides, self._inputs
        )
        return replace(plan, run=run, evidence=plan.evidence._replace(copies=self._copies))
