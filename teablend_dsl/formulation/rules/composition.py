"""What each blend is made of, traced back to sources and streams, and the qualities that follow from it.

Most of a blend comes directly from a material of one known score. Two things split a flow further:

- Ageing. Part of the flow is drawn at each age, and has a column for it.
- Mixes. The flow from a mix is split by the mix's own origins. With a fixed recipe, the split is known. With
one user, all of each origin goes there. With several, each user's split must equal the mix's shares, which is
bilinear. Those products are left to the solver, and the rows here are the pq relaxation of the pooling
problem (Quesada and Grossmann, 1995; Tawarmalani and Sahinidis, 2002).

What comes through a tank has no origins here. `tanks.py` follows it by its scores.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teablend_dsl.diagnostics import deadline
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Pool, Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.rules.tanks import Tanks, Trait
from teablend_dsl.plant.blends import Blend, Tank
from teablend_dsl.plant.materials import Material, MaterialKind


class Origin(NamedTuple):
    """The part of a blend that comes from one material, by one way and at one age."""

    material: Material
    way: tuple[Blend, ...]
    age: int
    amount: Linear

    def key(self, role: Role, period: int, user: str | None = None) -> Key:
        via = (*([str(self.age)] if self.age else []), *(blend.name for blend in self.way))
        return Key(role, period, self.material.name, user, via=via)


class Composition:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial, self.plant, self._flows = partial, partial.plant, partial.flows
        self.older: dict[tuple[str, int], list[Origin]] = {}
        """By blend and period: direct flows of an age above 0."""
        self._mixed: dict[tuple[str, int], list[Origin]] = {}
        self._last_direct: tuple[tuple[str, int] | None, list[Origin]] = None, []
        self._tables: dict[str, Floats] = {}
        self._rescored = {name for each in self.plant.materials.values() for name in each.scores_for}
        self.tanks = Tanks(partial, self._one_column)
        for period in self.plant.periods:
            for blend in self.plant.blends.values():
                self._split_by_age(blend, period)
                if blend.is_mix and blend.name not in self.plant.after_tanks:
                    self._split_mix(blend, period)

    @cached_property
    def _ageing(self) -> list[Material]:
        return [each for each in self.plant.materials.values() if each.ageing]

    def _split_by_age(self, blend: Blend, period: int) -> None:
        partial, size = self._partial, self._flows.sizes.of_blend(blend.name, period)
        for material in self._ageing:
            flow = self._flows.finished_from(material.name, blend.name, period)
            ages = range(1, partial.oldest(material, period) + 1)
            if len(flow.columns) and ages:
                key = Key(Role.AGED_FLOW, period, material.name, blend.name)
                keys = [key._replace(via=(str(age),)) for age in ages]
                columns = partial.builder.columns(keys, Kind.FLOW, size)
                parts = [
                    Origin(material, (blend,), age, term(each))
                    for age, each in zip(ages, columns.tolist(), strict=True)
                ]
                self.older.setdefault((blend.name, period), []).extend(parts)
                left, note = (
                    Linear(columns, np.ones(len(ages))).minus(flow),
                    "what is drawn from store is part of its flow",
                )
                partial.builder.row(partial.label("ages", key), left, "<=", note=note)

    def origins(self, blend: Blend, period: int, only: str | None = None) -> list[Origin]:
        """With `only`, those that come directly from that material or group."""
        if only:
            members = self.plant.members(only)
            return [
                each
                for each in self.origins(blend, period)
                if len(each.way) == 1 and each.material.name in members
            ]
        older, found = self.older.get((blend.name, period), []), []
        for fresh in self._direct(blend, period):
            aged = [each.amount.times(-1.0) for each in older if each.material is fresh.material]
            found.append(fresh._replace(amount=add([fresh.amount, *aged])) if aged else fresh)
        return [*found, *older, *self._mixed.get((blend.name, period), ())]

    def _direct(self, blend: Blend, period: int) -> list[Origin]:
        """Of every age. A blend's limits ask one after another, so the last answer is kept."""
        if self._last_direct[0] != (blend.name, period):
            found = [
                Origin(each, (blend,), 0, self._flows.finished_from(each.name, blend.name, period))
                for each in map(self.plant.materials.__getitem__, blend.ingredients)
                if each.kind is not MaterialKind.MIX
            ]
            self._last_direct = (blend.name, period), found
        return self._last_direct[1]

    def _split_mix(self, mix: Blend, period: int) -> None:
        plant, flows = self.plant, self._flows
        origins = self.origins(mix, period)
        users = [blend for blend in plant.blends.values() if mix.name in blend.ingredients]
        draws = [flows.finished_from(mix.name, user.name, period) for user in users]
        drawn = [float(flows.used(mix.name, period, user.name).weights[0]) for user in users]
        if shares := self._known_shares(mix, origins):
            parts = [[draw.times(share) for draw in draws] for share in shares]
        elif len(users) <= 1:
            parts = [[origin.amount.times(1 / each) for each in drawn] for origin in origins]
        else:
            parts = self._pool(mix, period, origins, dict(zip(users, draws, strict=True)), drawn)
        for origin, amounts in zip(origins, parts, strict=True):
            for user, amount in zip(users, amounts, strict=True):
                self._mixed.setdefault((user.name, period), []).append(
                    origin._replace(way=(*origin.way, user), amount=amount)
                )

    def _known_shares(self, mix: Blend, origins: list[Origin]) -> list[float] | None:
        if len(origins) == 1:
            return [1.0]
        if any(origin.material.ageing for origin in origins) or not all(
            blend.recipe for each in origins for blend in each.way
        ):
            return None
        return [
            math.prod(
                (blend.recipe or {})[part] / sum((blend.recipe or {}).values())
                for part, blend in zip(
                    (each.material.name, *(blend.name for blend in each.way)), each.way, strict=False
                )
            )
            for each in origins
        ]

    def _pool(
        self, mix: Blend, period: int, origins: list[Origin], draws: dict[Blend, Linear], drawn: list[float]
    ) -> list[list[Linear]]:
        builder, when, sizes = self._partial.builder, self._partial.when(period), self._flows.sizes
        size = sizes.of_blend(mix.name, period)
        parts = np.array(
            [
                builder.columns(
                    [each.key(Role.PART, period, user.name) for each in origins],
                    Kind.AMOUNT,
                    sizes.of_blend(user.name, period),
                )
                for user in draws
            ]
        ).T
        implied = []
        for (user, draw), columns in zip(draws.items(), parts.T, strict=True):
            note = f"mix {mix.name}: what each user draws is split by origin"
            left = Linear(columns, np.ones(len(columns))).minus(draw)
            implied.append(builder.row(("split", mix.name, user.name, *when), left, "==", note=note))
        for origin, columns in zip(origins, parts, strict=True):
            note = f"mix {mix.name}: all of each origin goes on to its users"
            left = Linear(columns, np.array(drawn)).minus(origin.amount)
            label = self._partial.label("onward", origin.key(Role.PART, period))
            implied.append(builder.row(label, left, "==", note=note))
        shares = builder.columns(
            [each.key(Role.SHARE, period) for each in origins], Kind.NUMBER, 1.0, upper=1.0
        )
        statement = Statement(Rule.SHARING, mix.name, "==", mix.span, (), listed=False)
        label, note = ("shares", mix.name, *when), f"mix {mix.name}: its one recipe"
        row = builder.row(
            label, Linear(shares, np.ones(len(shares))), "==", 1.0, note, statement, period, derivative=None
        )
        amounts = [self._one_column(each.amount, each.key(Role.IN_MIX, period), size) for each in origins]
        totals = [
            self._one_column(draw, Key(Role.DRAW, period, mix.name, user.name), size)
            for user, draw in draws.items()
        ]
        totals.append(self._flows.made[mix.name, period])
        builder.pools.append(
            Pool(shares, np.array(totals), np.column_stack([parts, amounts]), row, np.array(implied))
        )
        return [[term(column) for column in columns] for columns in parts.tolist()]

    def _one_column(self, amount: Linear, key: Key, size: float) -> int:
        if amount.weights.tolist() == [1.0] and not amount.constant:
            return int(amount.columns[0])
        column = self._partial.builder.column(key, Kind.AMOUNT, size)
        self._partial.builder.row(self._partial.label(key.role, key), term(column).minus(amount), "==")
        return column

    def total(self, quality: str, blend: Blend, period: int, origin: str | None = None) -> Linear:
        """Finished amount times score; for a quality with an index, times that index."""
        deadline.check()
        if origin:
            found = self.origins(blend, period, origin)
            return add(each.amount.times(self._index(quality, each, period)) for each in found)
        key = blend.name, period
        direct = Linear(self._flows.columns[key], self._direct_scores(quality, blend, period))
        parts = [each.amount.times(self._index(quality, each, period)) for each in self._mixed.get(key, ())]
        for each in self.older.get(key, ()):
            if gain := self._index(quality, each, period) - self._index(
                quality, each._replace(age=0), period
            ):
                parts.append(each.amount.times(gain))
        for mix in self._tanks_in(blend):
            drawn = self.tanks.drawn(self._quality(quality), mix, blend.name, period)
            parts.append(drawn.times(self._recovered(quality, mix, blend, period)))
        return add([direct, *parts])

    def _tanks_in(self, blend: Blend) -> list[Blend]:
        """With the mixes that draw on one."""
        after = self.plant.after_tanks
        return (
            [self.plant.blends[name] for name in blend.ingredients if name in after]
            if blend.name in after
            else []
        )

    def _recovered(self, quality: str, mix: Blend, user: Blend, period: int) -> float:
        return self.plant.recovered(quality, self.plant.materials[mix.name], [user], period)

    def held(self, tank: Blend, period: int, quality: str | None, origin: str | None) -> Linear:
        """A tank's contents; or their total of a quality; or what they have from a material or a group."""
        members = self.plant.members(origin)
        if not quality and (not origin or tank.name in members):
            return self.tanks.contents(tank.name, period)
        return self.tanks.held(self._quality(quality) if quality else self._part_from(members), tank, period)

    def _quality(self, quality: str) -> Trait:
        def ends(blend: Blend, period: int) -> tuple[float, float] | None:
            found = [self._index(quality, each, period) for each in self.origins(blend, period)]
            for mix in self._tanks_in(blend):
                factor = self._recovered(quality, mix, blend, period)
                found += [factor * each for each in self.tanks.ends(trait, mix, period)]
            return (min(found), max(found)) if found else None

        def of_heel(tank: Tank) -> float:
            score, blending = self.plant.heel_score(quality, tank), self.plant.blending.get(quality)
            return 0.0 if score is None else blending.index(score) if blending else score

        def ageing(tank: Tank, period: int) -> float:
            return tank.ageing[quality][period] if quality in tank.ageing else 0.0

        trait = Trait(quality, functools.partial(self.total, quality), ends, of_heel, ageing)
        return trait

    def _part_from(self, members: frozenset[str]) -> Trait:
        # Its quotes keep it apart from any quality.
        name = f'"from" {" ".join(sorted(members))}'
        return Trait(
            name,
            functools.partial(self.content, members),
            lambda *_: (0.0, 1.0),
            lambda _: 0.0,
            lambda *_: 0.0,
        )

    def _index(self, quality: str, origin: Origin, period: int) -> float:
        score = self.plant.score(quality, origin.material, origin.way, period, origin.age)
        blending = self.plant.blending.get(quality)
        if score is None or origin.material.is_left_out:
            return 0.0
        return blending.index(score) if blending else score

    def _direct_scores(self, quality: str, blend: Blend, period: int) -> Floats:
        plant, sources = self.plant, self._flows.paths[blend.name].sources
        if any(quality in special for special in (plant.computed, plant.blending, plant.with_recovery)):
            materials = list(plant.materials.values())
            fresh = (Origin(materials[each], (blend,), 0, Linear()) for each in sources.tolist())
            return np.array(
                [
                    0.0 if each.material.kind is MaterialKind.MIX else self._index(quality, each, period)
                    for each in fresh
                ]
            )
        if quality not in self._tables:
            zeros = (0.0,) * len(plant.periods)
            self._tables[quality] = np.array(
                [each.scores.get(quality, zeros) for each in plant.materials.values()]
            )
        scores = self._tables[quality][:, period].copy()
        for position, material in enumerate(plant.materials.values()) if blend.name in self._rescored else ():
            if own := material.scores_for.get(blend.name, {}).get(quality):
                scores[position] = own[period]
        return scores[sources]

    def content(self, members: frozenset[str], blend: Blend, period: int) -> Linear:
        """What comes from these materials by any way. Nothing counts twice."""
        through_mixes = [
            each.amount
            for each in self._mixed.get((blend.name, period), ())
            if each.way[-2].name not in members
            and (each.material.name in members or any(mix.name in members for mix in each.way[:-2]))
        ]
        through_tanks = (
            self.tanks.drawn(self._part_from(members), mix, blend.name, period)
            for mix in self._tanks_in(blend)
            if mix.name not in members
        )
        return add([self._flows.finished(blend.name, period, members), *through_mixes, *through_tanks])

    def spreads(
        self, quality: str, blends: Iterable[Blend], period: int, origin: str | None = None
    ) -> Iterator[tuple[str, Linear]]:
        """For each material that varies, the standard deviation of what it adds to the total."""
        plant, found = self.plant, dict[str, list[Linear]]()
        for blend in blends:
            for material, way, _, amount in self.origins(blend, period, origin):
                if sd := material.spread(quality, way[0].name, period):
                    found.setdefault(plant.stated_name(material.name), []).append(
                        amount.times(sd * plant.recovered(quality, material, way, period))
                    )
        return ((name, add(parts)) for name, parts in found.items())
