"""The bids for a group of sources, each valued here or by the clock's executor."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple
from uuid import uuid4

from teablend_dsl.api.inputs import Inputs, settled
from teablend_dsl.diagnostics import SettingError
from teablend_dsl.diagnostics.phrases import plural, suggest, ticked
from teablend_dsl.explain.bids import Valuation, bids_of, optimum_for_bids
from teablend_dsl.explain.optimum import Optimum
from teablend_dsl.methods.problem import Outcome, Problem
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.tradeoff import Request
from teablend_dsl.results.bids import Bid, Bids
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Solution
from teablend_dsl.solver.parallel import each_result

# What a worker has compiled for the auction at hand, so that it does that once.
_kept = threading.local()


def sources_on_offer(group: str, plant: Plant) -> list[str]:
    members = plant.members(group)
    sources = [name for name, each in plant.sources.items() if name in members and each.is_on_offer]
    if not sources:
        known = f"It has {ticked(plant.groups)}." if plant.groups else "Give the lots a `group`."
        names = (*plant.groups, *map(plant.stated_name, plant.sources))
        hint = suggest(group, [name for name in names if name != group], known)
        raise SettingError(f"the model has no source, or group of sources, called `{group}`", hint)
    return sources


class _Auction(NamedTuple):
    token: str
    inputs: Inputs
    request: Request
    solution: Solution


def bids_for(
    sources: Sequence[str], problem: Problem, outcome: Outcome, request: Request, clock: Clock, inputs: Inputs
) -> Bids:
    optimum, bids = optimum_for_bids(problem, outcome.solution, request, clock), list[Bid]()
    if clock.executor:
        clock.progress.say(f"Valuing {plural(len(sources), 'source')}")
        auction = _Auction(uuid4().hex, inputs, request, outcome.solution._replace(face=None))
        bids += each_result((partial(_bid_elsewhere, auction, name, clock) for name in sources), clock)
    for name in sources[len(bids) :]:
        clock.progress.say(f"Valuing {name}")
        share = clock.share(1 / (len(sources) - len(bids))).as_hard_limit().describing(None)
        bids.append(Valuation(problem.plant.sources[name], optimum, outcome.solution, share).bid())
    return bids_of(bids, optimum, outcome)


def _bid_elsewhere(auction: _Auction, name: str, clock: Clock) -> Bid:
    if getattr(_kept, "token", None) != auction.token:
        problem = Problem(settled(auction.inputs.outline().compiled(), {}), "bids")
        _kept.optimum = optimum_for_bids(problem, auction.solution, auction.request, Clock())
        _kept.token = auction.token
    optimum: Optimum = _kept.optimum
    return Valuation(optimum.problem.plant.sources[name], optimum, auction.solution, clock).bid()
