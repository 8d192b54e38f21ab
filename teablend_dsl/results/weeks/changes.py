"""What differs between two plans, and between the data of their models."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeAlias

from teablend_dsl.plant.readings import Fact
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.weeks.difference import CellChange, Change, RecipeChange

# The new plan's name for each period of the old one that it has too.
Periods: TypeAlias = Mapping[str | None, str | None]
_Figures: TypeAlias = Mapping[tuple[str, str | None], float]
_SAME = 1e-7


def objective_changes(old: Contents, new: Contents) -> list[Change]:
    def values(plan: Contents) -> _Figures:
        return {(name, None): goal.value for name, goal in plan.objectives.items()}

    return list(_changes(values(old), values(new), {}))


def amount_changes(old: Contents, new: Contents, periods: Periods) -> list[Change]:
    before, after = (_expected(plan, "products", "amount") for plan in (old, new))
    return list(_changes(before, after, periods))


def purchase_changes(old: Contents, new: Contents, periods: Periods) -> list[Change]:
    before, after = (_expected(plan, "sources", "bought") for plan in (old, new))
    return list(_changes(before, after, periods))


def _expected(plan: Contents, entries: str, amount: str) -> _Figures:
    found = defaultdict[tuple[str, str | None], float](float)
    for chance, own in [(each.chance, each.plan) for each in plan.scenarios] or [(1.0, plan)]:
        for each in getattr(own, entries):
            found[each.key, each.period] += chance * getattr(each, amount)
    return found


def _changes(old: _Figures, new: _Figures, periods: Periods) -> Iterator[Change]:
    old = {(name, periods.get(period, period)): value for (name, period), value in old.items()}
    for key in {**old, **new}:
        before, after = old.get(key, 0.0), new.get(key, 0.0)
        if abs(after - before) > _SAME * max(abs(before), abs(after)):
            yield Change(*key, old.get(key), new.get(key))


def recipe_changes(old: Contents, new: Contents, periods: Periods) -> Iterator[RecipeChange]:
    """In the periods that both plans have."""
    before = {(name, periods[at]): each for (name, at), each in _recipes(old).items() if at in periods}
    after = {key: each for key, each in _recipes(new).items() if key[1] in periods.values()}
    for key in after | before:
        olds, news = before.get(key, {}), after.get(key, {})
        for source in olds | news:
            if abs(olds.get(source, 0.0) - news.get(source, 0.0)) > _SAME:
                yield RecipeChange(
                    *key, source, *(each.get(source, 0.0) if each else None for each in (olds, news))
                )


def _recipes(plan: Contents) -> dict[tuple[str, str | None], dict[str, float]]:
    return {
        (f"{scenario}: {each.key}" if scenario else each.key, each.period): {
            part.source: part.share for part in each.recipe
        }
        for scenario, own in plan.outcomes
        for each in (*own.products, *own.mixes)
    }


def cell_changes(old: Iterable[Fact], new: Iterable[Fact], periods: Periods) -> Iterator[CellChange]:
    """A source or a product that came or went is one change, and not one for each of its cells."""
    before = _by_key(
        each._replace(period=each.period and periods[each.period]) for each in _within(old, periods)
    )
    after = _by_key(_within(new, periods.values()))
    came_or_went = {subject for subject, field, _ in before.keys() ^ after.keys() if not field}
    for key, (subject, field, period, _, span) in (before | after).items():
        was, now = (side[key].value if key in side else None for side in (before, after))
        if was != now and not (field and subject in came_or_went):
            yield CellChange(subject, field or None, period, was, now, span)


def _within(facts: Iterable[Fact], periods: Collection[str | None]) -> Iterator[Fact]:
    return (each for each in facts if each.period is None or each.period in periods)


def _by_key(facts: Iterable[Fact]) -> dict[tuple[str, str, str | None], Fact]:
    """Two limits of one shape are held as one fact, so that their order does not count."""
    found: dict[tuple[str, str, str | None], list[Fact]] = {}
    for each in facts:
        found.setdefault((each.subject, each.field, each.period), []).append(each)
    return {
        key: alike[0]._replace(value="; ".join(sorted({each.value for each in alike})))
        for key, alike in found.items()
    }
