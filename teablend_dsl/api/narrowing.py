"""Any result, cut down to some products or places."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.bids import Bids
from teablend_dsl.results.futures import as_plan, in_scenario
from teablend_dsl.results.narrowing import only_at, only_for
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Frontier, Overview, Sweep
from teablend_dsl.results.weeks.difference import Difference

Result = TypeVar("Result")


def narrowed(
    result: Result, plant: Plant, products: Sequence[str], places: Sequence[str], scenario: str | None = None
) -> Result:
    def is_here(name: str) -> bool:
        return name.endswith(tuple(f" at {each}" for each in places))

    def cut(found: Any) -> Any:
        match found:
            case Plan():
                if found.scenarios:
                    futures = (replace(each, plan=cut(as_plan(each.plan))) for each in found.scenarios)
                    pledged = (each for each in found.commitments if not places or each.place in places)
                    found = replace(found, scenarios=tuple(futures), commitments=tuple(pledged))
                    found = in_scenario(found, scenario) if scenario else found
                found = only_for(found, plant, products) if products else found
                return only_at(found, places) if places else found
            case Overview():  # its page has the whole, and opens on the scenario
                parts = (found.chosen, found.balanced, found.frontier)
                return replace(Overview(*narrowed(parts, plant, products, places)), scenario=scenario)
            case tuple():
                return tuple(map(cut, found))
            case Frontier():
                return replace(found, points=tuple(map(cut, found.points)))
            case Sweep():
                return replace(found, rows=tuple(replace(each, plan=cut(each.plan)) for each in found.rows))
            case Bids():
                return replace(found, bids=tuple(each for each in found.bids if is_here(each.name)))
            case Difference():
                return replace(
                    found,
                    products=tuple(each for each in found.products if is_here(each.name)),
                    purchases=tuple(each for each in found.purchases if is_here(each.name)),
                    recipes=tuple(each for each in found.recipes if is_here(each.product)),
                )
        return found

    narrow: Result = cut(result)
    return narrow
