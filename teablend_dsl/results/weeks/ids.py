"""A plan's id. The way in which it is worked out is part of the `.plan` format."""

import json
from collections.abc import Iterator, Sequence

from teablend_dsl.files.shelf import short_hash
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.provenance import Input, Overrides

_LENGTH = 10
_NOISE = 1e-9  # of the largest amount
# A round amount may lie on the very edge between two roundings, where the solver's last digit would tip it.
_NUDGE = 1 + 3.14e-10


def plan_id(plan: Contents, inputs: Sequence[Input], overrides: Overrides) -> str:
    amounts = list(_amounts(plan))
    least = _NOISE * max((amount for _, amount in amounts), default=0.0)
    content = [
        [each.sha256 for each in decisive(inputs)],
        dict(overrides.set),
        sorted(overrides.without),
        dict(plan.settings),
        sorted([*key, f"{amount * _NUDGE:.6e}"] for key, amount in amounts if amount > least),
    ]
    return short_hash(json.dumps(content, sort_keys=True), _LENGTH)


def decisive(inputs: Sequence[Input]) -> list[Input]:
    """Of a database, only the rows that were read count."""
    in_parts = {each.file for each in inputs if each.part}
    return [each for each in inputs if each.part or each.file not in in_parts]


def _amounts(plan: Contents) -> Iterator[tuple[tuple[str, ...], float]]:
    for future in plan.scenarios:
        yield from (((*key, future.name), amount) for key, amount in _amounts(future.plan))
    for made in (*plan.products, *plan.mixes):
        yield ("sold", made.key, made.period or ""), made.sold
        yield from ((("used", made.key, made.period or "", part.source), part.used) for part in made.recipe)
    for each in (*plan.sources, *plan.streams):
        yield ("bought", each.key, each.period or ""), each.bought
        yield ("surplus", each.key, each.period or ""), each.surplus
    for load in plan.processes:
        yield ("regular", load.key, load.period or ""), load.regular
        yield ("overtime", load.key, load.period or ""), load.overtime
    for sent in plan.shipments:
        yield ("shipped", sent.name, sent.origin, sent.destination, sent.period or ""), sent.amount
