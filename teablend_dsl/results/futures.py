"""Lays the ledgers of all scenarios out as one plan."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.outcomes import AllOutcomes
from teablend_dsl.results.contents import CommittedAmount, Contents, Future
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.planning import lay_out, objective_values
from teablend_dsl.results.provenance import Evidence

_OF_THE_WHOLE = (
    *(
        "status",
        "gap",
        "settings",
        "diagnostics",
        "explanation",
        "run",
        "tied",
        "cost_of_steps",
        "cost_of_sharing",
    ),
    *("scenarios", "commitments", "value_of_hedging", "value_of_knowing", "scenario_notes", "shown_scenario"),
)


def lay_out_futures(
    outcomes: AllOutcomes,
    ideals: Sequence[Ideal],
    settings: Mapping[str, Any],
    proved: bool,
    gap: float,
    as_today: Sequence[Ledger | None],
) -> Plan:
    plant, scenarios = outcomes.plant, outcomes.futures.scenarios
    plans = [
        lay_out(each, (), {}, proved, gap, today)
        for each, today in zip(outcomes.evaluators, as_today, strict=True)
    ]

    def mean(values: Iterable[float]) -> float:
        return math.fsum(chance * value for chance, value in zip(outcomes.chances, values, strict=True))

    values = [outcomes.objective(index).value for index in range(len(plant.all_objectives))]
    notes = (
        replace(each, message=f"in scenario `{scenario.name}`, {each.message}")
        for scenario, plan in zip(scenarios, plans, strict=True)
        for each in plan.diagnostics
    )
    return Plan(
        plans[0].status,
        plans[0].gap,
        settings,
        objective_values(plant, values, ideals),
        {part: mean(each.costs[part] for each in plans) for part in plans[0].costs},
        mean(each.revenue for each in plans),
        *((), (), (), ()),
        diagnostics=(*plant.warnings, *notes),
        quality_units=plans[0].quality_units,
        quality_powers=plans[0].quality_powers,
        quality_bases=plans[0].quality_bases,
        scenarios=tuple(
            Future(
                scenario.name, scenario.chance, plan.objectives, replace(plan, diagnostics=(), evidence=None)
            )
            for scenario, plan in zip(scenarios, plans, strict=True)
        ),
        commitments=tuple(dict.fromkeys(_commitments(outcomes))),
        evidence=Evidence(tuple(each.ledger.decisions for each in outcomes.evaluators)),
    )


def _commitments(outcomes: AllOutcomes) -> Iterator[CommittedAmount]:
    """What `until` and a recipe leave at 0 is not listed."""
    plant = outcomes.plant
    for commitment in outcomes.futures.commitments:
        for pledge in commitment.pledges:
            measure, found = pledge.measure, outcomes.pledged(pledge)
            amount = found[0].value if found and abs(found[0].value) > 1e-9 * found[0].size else 0.0
            is_recipe = measure.kind is MeasureKind.SHARE
            if amount or measure.kind is MeasureKind.OPEN or (commitment.until is None and not is_recipe):
                name, other = measure.subject or measure.product, measure.subject and measure.product
                yield CommittedAmount(
                    "recipe"
                    if is_recipe
                    else "used"
                    if measure.kind is MeasureKind.TAKEN
                    else str(measure.kind),
                    plant.stated_name(str(name)),
                    measure.destination or (other and plant.stated_name(other)),
                    plant.period_name(pledge.period),
                    amount,
                    measure.place or plant.place_of(str(measure.product or name)),
                )


def in_scenario(plan: Plan, name: str) -> Plan:
    """That scenario in full, with what is said of the whole."""
    [(index, future)] = (each for each in enumerate(plan.scenarios) if each[1].name == name)
    evidence = plan.evidence and plan.evidence._replace(decisions=plan.evidence.decisions[index : index + 1])
    own = {
        each.name: getattr(future.plan, each.name)
        for each in fields(Contents)
        if each.name not in _OF_THE_WHOLE
    }
    return replace(plan, **own, shown_scenario=name, evidence=evidence)


def as_plan(contents: Contents) -> Plan:
    return Plan(**{each.name: getattr(contents, each.name) for each in fields(Contents)})


def likeliest(plan: Contents) -> Future:
    return max(plan.scenarios, key=lambda each: each.chance)
