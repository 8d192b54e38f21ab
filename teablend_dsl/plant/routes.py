"""Where the lanes can take each thing."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from teablend_dsl.plant.places import Lane, Place, PlaceKind


class Routes:
    def __init__(self, places: Mapping[str, Place], lanes: Iterable[Lane], periods: int) -> None:
        """A lane on which nothing could arrive before the end is left out."""
        self._to_sites: list[Lane] = []
        self._to_markets: list[Lane] = []
        for lane in (each for each in lanes if each.lead < periods):
            is_market = places[lane.destination].kind is PlaceKind.MARKET
            (self._to_markets if is_market else self._to_sites).append(lane)

    def open_to(self, item: str, is_product: bool = False) -> list[Lane]:
        lanes = [*self._to_sites, *self._to_markets] if is_product else self._to_sites
        return [each for each in lanes if each.only is None or item in each.only]


def reached(starts: Iterable[str], lanes: Sequence[Lane], backwards: bool = False) -> set[str]:
    onward: dict[str, list[str]] = {}
    for lane in lanes:
        start, end = (lane.destination, lane.origin) if backwards else lane[:2]
        onward.setdefault(start, []).append(end)
    queue = list(starts)
    found = set(queue)
    for place in queue:
        fresh = [each for each in onward.get(place, ()) if each not in found]
        found.update(fresh)
        queue += fresh
    return found


def of_use(lanes: Sequence[Lane], starts: Collection[str], ends: Collection[str]) -> list[Lane]:
    """Those that lie on a way from one of the `starts` to one of the `ends`."""
    ahead, behind = reached(starts, lanes), reached(ends, lanes, backwards=True)
    return [each for each in lanes if each.origin in ahead and each.destination in behind]
