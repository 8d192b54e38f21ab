"""What `verify` finds. The fields of `Verification` are the JSON keys."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.places import located
from teablend_dsl.results.audit.faults import TOLERANCE, faults
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.audit.outcomes import AllOutcomes
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.documents import Document
from teablend_dsl.results.futures import lay_out_futures
from teablend_dsl.results.planning import lay_out
from teablend_dsl.results.provenance import Input, Provenance
from teablend_dsl.results.weeks.ids import decisive


@frozen
class Verification(Document):
    status: Literal["ok", "error"]
    run: Provenance
    faults: tuple[str, ...]
    changed: tuple[str, ...]
    """The inputs that differ from the model's."""
    diagnostics: tuple[Diagnostic, ...]


def untruths(plan: Contents, evaluators: Sequence[Evaluator]) -> list[str]:
    """Each rule that the decisions break, and each figure of the plan that does not follow from them."""
    first, claimed = evaluators[0], [goal.value for goal in plan.objectives.values()]
    if list(plan.objectives) != [goal.name for goal in first.plant.all_objectives]:
        return ["its objectives are not those of its model"]
    if isinstance(all_ := first.outcomes, AllOutcomes):
        found, again = (
            all_.faults(claimed, True),
            lay_out_futures(all_, (), {}, True, 0.0, [None] * len(evaluators)),
        )
    else:
        found, again = faults(first, claimed, proved=True), lay_out(first, (), {}, True, 0.0, None)
    stated, true = dict(_figures(plan)), dict(_figures(again))
    for what in stated | true:
        one, other = stated.get(what, 0.0), true.get(what, 0.0)
        if not abs(one - other) <= TOLERANCE * (max(abs(one), abs(other)) + 1e-6):
            found.append(f"it gives {what} as {exact(one)}, and that works out at {exact(other)}")
    return found


def _figures(plan: Contents) -> Iterator[tuple[str, float]]:
    def named(name: str, period: str | None) -> str:
        return f"{name} in {period}" if period else name

    yield from ((f"the cost of {part}", money) for part, money in plan.costs.items())
    yield "the revenue", plan.revenue
    for future in plan.scenarios:
        yield f"the chance of {future.name}", future.chance
        yield from (
            (f"{name} in scenario {future.name}", goal.value) for name, goal in future.objectives.items()
        )
        yield from ((f"{what} in scenario {future.name}", value) for what, value in _figures(future.plan))
    for pledged in plan.commitments:
        what = " ".join(filter(None, (pledged.kind, located(pledged.name, pledged.place), pledged.product)))
        yield f"the commitment to {named(what, pledged.period)}", pledged.amount
    for made in (*plan.products, *plan.mixes):
        name = named(made.key, made.period)
        yield f"the amount of {name}", made.amount
        yield from ((f"{quality} of {name}", value) for quality, value in made.quality.items())
        for part in made.recipe:
            yield f"the use of {part.source} for {name}", part.used
            yield f"the share of {part.source} in {name}", part.share
    for each in (*plan.sources, *plan.streams):
        name = named(each.key, each.period)
        yield f"the purchase of {name}", each.bought
        yield f"the spend on {name}", each.spend
        yield f"the stock of {name}", each.stock
    for tank in plan.tanks:
        yield f"the level of {named(tank.key, tank.period)}", tank.stock
    for load in plan.processes:
        yield f"the load of {named(load.key, load.period)}", load.regular + load.overtime
    for sent in plan.shipments:
        yield (
            f"the shipment of {sent.name} from {sent.origin} to {named(sent.destination, sent.period)}",
            sent.amount,
        )
    for delivery in plan.deliveries:
        yield f"the delivery of {named(delivery.key, delivery.period)}", delivery.amount
        yield f"the delivered cost of {named(delivery.key, delivery.period)}", delivery.cost


def changed_inputs(old: Sequence[Input], new: Sequence[Input]) -> dict[str, str]:
    """Each file that differs, and how. The two models are compared whatever their names."""
    old = [replace(old[0], file=new[0].file), *old[1:]]
    before, now = ({(each.file, each.part): each.sha256 for each in decisive(side)} for side in (old, new))
    files_before, files_now = ({file for file, _ in side} for side in (before, now))

    def how(file: str) -> str:
        if file not in files_now:
            return "was an input of the plan, and is not read now"
        return "has changed since the plan was made" if file in files_before else "is a new input"

    return {key[0]: how(key[0]) for key in before | now if before.get(key) != now.get(key)}
