"""A block's fields as they hold at one place, or for the firm as a whole. None of them has an `at` left."""

from collections.abc import Collection, Hashable, Iterator, Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.language.schema import FIELDS, PLACES
from teablend_dsl.syntax import nodes

# A plain one is the total over all places, and does not hold at each.
_TOTALS = ("supply", "demand")


class PlacedItems:
    def __init__(self, block: nodes.Block, context: Context) -> None:
        self.block, self.name, self._context = block, block.name.text, context
        self.plain: list[nodes.Item] = []
        self.by_place: dict[str, list[nodes.Item]] = {}
        before: nodes.Item | None = None
        for item in block.items:
            with context.findings:
                self._check_is_no_second_place(item, before)
                for each in _split_storage(item) if isinstance(item, nodes.Storage) else [item]:
                    self._add(each)
            before = item

    def _check_is_no_second_place(self, item: nodes.Item, before: nodes.Item | None) -> None:
        is_word = isinstance(item, nodes.Field) and not item.values and self._context.places.find(item.key)
        if is_word and isinstance(before, nodes.Field | nodes.Limit) and before.at:
            hint = f"Write it again for `{item.key.text}`."
            raise Mistake(Code.SYNTAX, item.key.span, "after a value, `at` takes one place", hint)

    def _add(self, item: nodes.Item) -> None:
        rule = FIELDS[self.block.kind].get(item.key.text)
        # The rest are left to be refused where the block's fields are read.
        if isinstance(item, nodes.Field | nodes.Storage) and item.at and rule and rule.takes_at:
            place = self._context.places.resolve(item.at.place, *PLACES)
            self.by_place.setdefault(place, []).append(item._replace(at=None))
        else:
            self.plain.append(item)

    def places_with(self, *keys: str) -> list[str]:
        return [
            place for place, items in self.by_place.items() if any(each.key.text in keys for each in items)
        ]

    def has_plain(self, key: str) -> bool:
        return any(each.key.text == key for each in self.plain)

    def at(self, place: str, keys: Collection[str] | None = None) -> tuple[nodes.Item, ...]:
        """Limits are not among them: those are checked once."""
        plain, own = (
            [each for each in items if keys is None or each.key.text in keys]
            for items in (self.plain, self.by_place.get(place, ()))
        )
        plain = [each for each in plain if each.key.text not in (*_TOTALS, "limit")]
        if own:
            self._check_for_and_at(plain, own, place)
        return _merged(plain, own)

    def whole(self) -> nodes.Block:
        """Where no plain value is stated, the first place's stands in. It serves the checks, and no plan."""
        items, stated = list(self.plain), set(map(_identity, self.plain))
        for item in (each for items in self.by_place.values() for each in items):
            if item.key.text not in _TOTALS and _identity(item) not in stated:
                items.append(item)
                stated.add(_identity(item))
        return self.block._replace(items=tuple(items))

    def _check_for_and_at(self, plain: Sequence[nodes.Item], own: Sequence[nodes.Item], place: str) -> None:
        stated = set(map(_identity, own))
        general = {each.key.text: each for each in own if isinstance(each, nodes.Field) and not each.scope}
        for item in plain:
            is_open = item.key.text in general and _identity(item) not in stated
            if isinstance(item, nodes.Field) and item.scope and is_open:
                key, whose = item.key.text, item.scope.subject.text
                whose = quoted(whose) + (
                    f" in {quoted(item.scope.product.text)}" if item.scope.product else ""
                )
                message = f"`{self.name}` has a `{key}` for {whose}, and another at `{place}`"
                hint = f"Say which holds there: `{key} … for {whose} at {quoted(place)}`."
                self._context.findings.error(
                    Code.FIELDS_DISAGREE, general[key].span, message, hint, item.span
                )


def _split_storage(storage: nodes.Storage) -> Iterator[nodes.Storage]:
    """`storage { opening 50 at north }` is `storage at north { opening 50 }`."""
    plain = []
    for item in storage.items:
        if isinstance(item, nodes.Field) and item.at and not storage.at:
            yield nodes.Storage(storage.key, (item._replace(at=None),), item.at)
        else:
            plain.append(item)
    if plain or not storage.items:
        yield storage._replace(items=tuple(plain))


def _identity(item: nodes.Item) -> Hashable:
    if not isinstance(item, nodes.Field):
        return item.key.text.replace("aging", "ageing")
    scope = item.scope and tuple(each and nodes.loose(each.text) for each in item.scope)
    steps = tuple(value.span.text for word, value in item.suffixes if word.text in ("from", "beyond"))
    return item.key.text, scope, item.overall, steps


def _merged(plain: Sequence[nodes.Item], own: Sequence[nodes.Item]) -> tuple[nodes.Item, ...]:
    """A store keeps those of its plain fields that are not stated anew."""
    stated = set(map(_identity, own))
    found = [*(each for each in plain if _identity(each) not in stated), *own]
    if not (store := next((each for each in own if isinstance(each, nodes.Storage)), None)):
        return tuple(found)
    inner = [
        [item for each in items if isinstance(each, nodes.Storage) for item in each.items]
        for items in (plain, own)
    ]
    others = (each for each in found if not isinstance(each, nodes.Storage))
    return (*others, store._replace(items=_merged(*inner)))
