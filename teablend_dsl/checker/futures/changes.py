"""What a scenario sets, laid over the `let`s and blocks of the base."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from teablend_dsl.checker.blocks.fields import stated_twice
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.inputs.field_overrides import OF_WORDS, FieldPath, cover_of, field_path, with_item
from teablend_dsl.diagnostics import Code, Mistake, SettingError
from teablend_dsl.syntax import nodes

_STRUCTURE = "A scenario sets numbers. To rule a source out in one, set its `supply` to 0."


class Variant(NamedTuple):
    lets: dict[str, nodes.Expr]
    blocks: list[nodes.Block]
    changed_lets: frozenset[str]
    """With all that are worked out from them."""


class Changes:
    def __init__(self, lets: Mapping[str, nodes.Expr], blocks: list[nodes.Block], context: Context) -> None:
        self._lets, self._blocks, self._context = lets, blocks, context
        self._paths: dict[str, FieldPath] = {}
        self._users: dict[str, list[str]] = {}
        for name, expr in lets.items():
            for used in nodes.names_in(expr):
                self._users.setdefault(used.text, []).append(name)
        of_all = [each.items for each in nodes.blocks_of(context.declarations, "model", "solve")]
        of_all += [each.items for each in context.declarations if isinstance(each, nodes.Objective)]
        self._read_once = {each.text: each for each in (*context.read_once, *nodes.every_name(tuple(of_all)))}

    def meant(self, change: nodes.Change) -> str | FieldPath:
        """The name of a `let`, or a field."""
        target, symbols = change.target, self._context.symbols
        if symbols.find(target) or "." not in target.text:
            if not symbols.find(target):
                hint = "Declare it: `let NAME = 1`. For a field, write `NAME.FIELD`, as in `soy.price`."
                hint = self._context.findings.suggest(target.text, [*self._lets, "chance"], hint)
                raise Mistake(
                    Code.UNKNOWN_NAME, target.span, f"there is no `let` named `{target.text}`", hint
                )
            return symbols.resolve(target, "let")
        if target.text not in self._paths:
            try:
                self._paths[target.text] = field_path(target.text, self._blocks, self._context)
            except SettingError as error:
                raise Mistake(Code.UNKNOWN_NAME, target.span, *error.args) from None
        return self._paths[target.text]

    def variant(self, changes: Iterable[nodes.Change]) -> Variant:
        lets, blocks, changed = dict(self._lets), list(self._blocks), set[str]()
        seen: dict[Hashable, nodes.Change] = {}
        for change in changes:
            with self._context.findings:
                meant = self.meant(change)
                if (first := seen.setdefault((meant, cover_of(change.field)), change)) is not change:
                    raise stated_twice(f"`{change.target.text}`", change.target.span, first.target.span)
                if isinstance(meant, str):
                    lets[meant] = self._value_of_let(meant, change)
                    changed |= self._with_users(meant, change)
                else:
                    new = self._item(meant, change)
                    blocks[meant.block] = with_item(blocks[meant.block], meant, new, self._context)
        return Variant(lets, blocks, frozenset(changed))

    def _value_of_let(self, name: str, change: nodes.Change) -> nodes.Expr:
        field = change.field
        if name in self._context.measure_lets:
            message = f"`{name}` holds a measure, so to set it would change the plant's structure"
            raise Mistake(Code.WRONG_SCENARIO, change.target.span, message, "Set a `let` that is a number.")
        if field.scope or field.at or field.suffixes or field.overall:
            raise Mistake(
                Code.WRONG_VALUE, field.span, "a `let` takes a number alone", "Remove what follows it."
            )
        if any(each.text == name for each in nodes.names_in(field.values[0])):
            message = f"`{name}` is set through itself"
            hint = "Write the new number. For a factor, give it a `let` of its own, which is 1 in the base."
            raise Mistake(Code.LET_CYCLE, field.span, message, hint)
        return field.values[0]

    def _with_users(self, name: str, change: nodes.Change) -> set[str]:
        found = [name]
        for each in found:
            found += [user for user in self._users.get(each, ()) if user not in found]
        for use in (self._read_once[each] for each in found if each in self._read_once):
            message = f"`{name}` shapes the model itself at {use.span.place}, so it cannot differ by scenario"
            hint = "Use a plain number there, or another `let`."
            raise Mistake(Code.WRONG_SCENARIO, change.target.span, message, hint, use.span)
        return set(found)

    def _item(self, path: FieldPath, change: nodes.Change) -> nodes.Field | nodes.Scores:
        field, key = change.field, change.target._replace(text=path.field)
        is_stored = any(isinstance(each, nodes.Storage) for each in self._blocks[path.block].items)
        if (path.field in OF_WORDS and not path.is_score) or (path.is_of_storage and not is_stored):
            message = f"to set `{change.target.text}` would change the plant's structure"
            hint = "Give it a `storage` in the model itself." if path.is_of_storage else _STRUCTURE
            raise Mistake(Code.WRONG_SCENARIO, change.target.span, message, hint)
        if field.scope or (path.is_score and (field.at or field.overall)):
            hint = "Give that value a `let`, and set the `let`."
            raise Mistake(Code.WRONG_VALUE, field.span, "a scenario sets only the plain value", hint)
        if path.is_score:
            return nodes.Scores(
                key._replace(text="scores"), None, (nodes.Score(key, field.values[0], field.suffixes),)
            )
        return field._replace(key=key)

    def value_in(
        self, blocks: Sequence[nodes.Block], path: FieldPath, like: nodes.Field
    ) -> nodes.Expr | None:
        """What a field is in these blocks, if it is stated."""
        items = blocks[path.block].items
        if path.is_of_storage:
            items = tuple(each for item in items if isinstance(item, nodes.Storage) for each in item.items)
        for item in reversed(items):
            if (
                isinstance(item, nodes.Scores)
                and path.is_score
                and item.key.text == "scores"
                and not item.scope
            ):
                for score in (each for each in item.scores if self._context.symbol(each.quality) == path.key):
                    return score.value
            elif isinstance(item, nodes.Field) and item.key.text == path.field and not item.scope:
                is_step = any(word.text in ("from", "beyond") for word, _ in item.suffixes)
                if cover_of(item)[1] == cover_of(like)[1] and not (is_step or path.is_score):
                    return item.values[0]
        return None
