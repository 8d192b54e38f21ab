"""What `verify` finds. The fields of `Verification` are the JSON keys."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.results.audit.faults import TOLERANCE, faults
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.documents import Document
from teablend_dsl.results.planning import lay_out
from teablend_dsl.results.provenance import Input, Provenance
from teablend_dsl.results.weeks.ids import decisive


@dataclass(frozen=True)
class Verification(Document):
    status: Literal["ok", "error"]
    run: Provenance
    faults: tuple[str, ...]
    changed: tuple[str, ...]
    """The inputs that differ from the model's."""
    diagnostics: tuple[Diagnostic, ...]


def untruths(plan: Contents, ledger: Ledger) -> list[str]:
    """Each rule that the decisions break, and each figure of the plan that does not follow from them."""
    evaluator = Evaluator(ledger)
    if list(plan.objectives) != [goal.name for goal in ledger.plant.all_objectives]:
        return ["its objectives are not those of its model"]
    found = faults(evaluator, [goal.value for goal in plan.objectives.values()], proved=True)
    stated, true = dict(_figures(plan)), dict(_figures(lay_out(evaluator, (), {}, True, 0.0, None)))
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
