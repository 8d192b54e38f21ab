"""`--set NAME.FIELD=VALUE` and `--without`: changes to blocks and rows, from outside the model."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.inputs.overrides import Override, check_names, override_text
from teablend_dsl.diagnostics import Code, Mistake, ModelError, SettingError
from teablend_dsl.diagnostics.phrases import listing, suggest
from teablend_dsl.language.schema import FIELDS
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse

OF_WORDS = ("only", "group", "route", "enters", "note", "keep", "load_order", "in_vessel", "at")


class FieldPath(NamedTuple):
    """What a `NAME.FIELD` means."""

    block: int
    key: str
    is_score: bool

    @property
    def is_of_storage(self) -> bool:
        return not self.is_score and self.key.startswith("storage.")

    @property
    def field(self) -> str:
        return self.key.removeprefix("storage.") if self.is_of_storage else self.key


def with_fields_set(
    blocks: list[nodes.Block], overrides: Mapping[str, Override], context: Context
) -> list[nodes.Block]:
    """Applies each `NAME.FIELD=VALUE`."""
    blocks = list(blocks)
    for given, value in overrides.items():
        path = field_path(given, blocks, context)
        new = _parsed(override_text(value), path.field, path.is_score, f"--set {given}")
        if path.is_score or new.key.text not in OF_WORDS:
            stated = new.scores[0].value if isinstance(new, nodes.Scores) else new.values[0]
            check_names(given, stated, set(context.symbols.of_kind("let")))
        blocks[path.block] = with_item(blocks[path.block], path, new, context)
    return blocks


def field_path(given: str, blocks: Sequence[nodes.Block], context: Context) -> FieldPath:
    found = list(_targets(given, blocks, context))
    if not found and context.findings.errors:
        raise Mistake  # the name may be in a table that could not be read
    if len(found) != 1:
        raise _not_one(given, found, blocks, context)
    return FieldPath(*found[0])


def with_item(
    block: nodes.Block, path: FieldPath, new: nodes.Field | nodes.Scores, context: Context
) -> nodes.Block:
    if not path.is_of_storage:
        return block._replace(items=_replaced(block.items, new, context))
    stores = [item for item in block.items if isinstance(item, nodes.Storage) and not item.at]
    stored = [each for item in stores for each in item.items]
    storage = nodes.Storage(new.key._replace(text="storage"), _replaced(stored, new, context))
    return block._replace(items=(*(item for item in block.items if item not in stores), storage))


def _targets(given: str, blocks: Sequence[nodes.Block], context: Context) -> Iterator[tuple[int, str, bool]]:
    """Each block that `NAME.FIELD` could mean, with the field, and whether that is a score."""
    for owner, key in (
        (given[:at].strip('"'), given[at + 1 :].strip('"')) for at, sign in enumerate(given) if sign == "."
    ):
        alike = [
            index for index, block in enumerate(blocks) if nodes.loose(block.name.text) == nodes.loose(owner)
        ]
        for index in [each for each in alike if blocks[each].name.text == owner] or alike:
            rules = FIELDS[blocks[index].kind]
            rule = (
                FIELDS["storage"].get(key[8:])
                if key.startswith("storage.") and "storage" in rules
                else rules.get(key)
            )
            if rule and not rule.is_compound and key != "follows":
                yield index, key, False
            qualities = [
                name for name in context.symbols.of_kind("quality") if nodes.loose(name) == nodes.loose(key)
            ]
            for quality in ([key] if key in qualities else qualities) if "scores" in rules else ():
                yield index, quality, True


def _not_one(
    given: str, found: list[tuple[int, str, bool]], blocks: Sequence[nodes.Block], context: Context
) -> SettingError:
    if found:
        meant = [
            f"the {'score' if is_score else 'field'} of {blocks[index].kind} `{blocks[index].name.text}`"
            for index, _, is_score in found
        ]
        return SettingError(
            f"`{given}` could be {listing(meant, 'or')}", "Give the number a `let`, and set that."
        )
    owner, _, key = given.rpartition(".")
    block = next((each for each in blocks if nodes.loose(each.name.text) == nodes.loose(owner)), None)
    if block is None:
        hint = suggest(owner, (each.name.text for each in blocks), "Write `NAME.FIELD`, as in `Maize.price`.")
        return SettingError(f"the model has no source, product or process named `{owner}`", hint)
    known = [name for name, rule in FIELDS[block.kind].items() if not rule.is_compound]
    known += context.symbols.of_kind("quality") if "scores" in FIELDS[block.kind] else ()
    return SettingError(
        f"{block.kind} `{owner}` has no `{key}` to set",
        suggest(key, known, f"It has {listing(known, most=20)}."),
    )


def _parsed(text: str, key: str, is_score: bool, place: str) -> nodes.Field | nodes.Scores:
    body = (
        f'scores {{ "{key}" {text} }}' if is_score else f"{'enters after' if key == 'enters' else key} {text}"
    )
    with suppress(ModelError):
        match parse(f"source x {{ {body} }}", place):
            case [
                nodes.Block(
                    items=[nodes.Field(scope=None, values=[_, *_]) | nodes.Scores(scores=[_]) as item]
                )
            ]:
                return item
    raise SettingError(
        f"{place} needs a number, not `{text}`", "Write it as in a model: `8800`, `40%` or `400..800`."
    )


def _replaced(
    items: Sequence[nodes.Item], new: nodes.Field | nodes.Scores, context: Context
) -> tuple[nodes.Item, ...]:
    """What has a `for`, an `at` or a threshold stays, and so does an old `tolerance`, `within` or `sd`."""
    kept: list[nodes.Item] = []
    alike = [each for each in items if isinstance(each, nodes.Field) and each.key.text == new.key.text]
    if isinstance(new, nodes.Field) and any(each.overall for each in alike):
        new = new._replace(overall=new.overall or all(each.overall or each.scope for each in alike))
    if isinstance(new, nodes.Field) and not new.at and alike and all(each.at for each in alike):
        message = f"each `{new.key.text}` here is at a place, and stays. This adds a plain one beside them"
        context.findings.warn(
            Code.WRONG_PLACE, new.span, message, "To change one, give it a `let`.", alike[0].span
        )
    for item in items:
        if (
            item.key.text != new.key.text
            or not isinstance(item, nodes.Field | nodes.Scores)
            or item.scope
            or (
                isinstance(item, nodes.Field)
                and isinstance(new, nodes.Field)
                and cover_of(item) != cover_of(new)
            )
        ):
            kept.append(item)
        elif isinstance(item, nodes.Scores) and isinstance(new, nodes.Scores):
            [score] = new.scores
            old = [each for each in item.scores if context.symbol(each.quality) == score.quality.text]
            kept.append(item._replace(scores=tuple(each for each in item.scores if each not in old)))
            new = (
                new._replace(scores=(score._replace(suffixes=score.suffixes or old[0].suffixes),))
                if old
                else new
            )
        elif isinstance(item, nodes.Field) and any(
            word.text in ("from", "beyond") for word, _ in item.suffixes
        ):
            kept.append(item)
        elif isinstance(item, nodes.Field) and isinstance(new, nodes.Field):
            new = new._replace(suffixes=new.suffixes or item.suffixes)
            _warn_if_range_is_lost(item, new, context)
    return (*kept, new)


def cover_of(field: nodes.Field) -> tuple[bool, str | None]:
    return field.overall, field.at and nodes.loose(field.at.place.text)


def _warn_if_range_is_lost(old: nodes.Field, new: nodes.Field, context: Context) -> None:
    """A lone number is the most for a supply, and exact for a demand or a share."""

    def ranges(field: nodes.Field) -> list[nodes.Between]:
        values = field.values[0].items if isinstance(field.values[0], nodes.Listed) else field.values[:1]
        return [each for each in values if isinstance(each, nodes.Between)]

    if not old.values or ranges(new):
        return
    key, text = new.key.text, new.values[0].span.text
    if key == "supply" and any(each.low and each.low[:1] != (0,) for each in ranges(old)):
        message = "this supply had a least amount, and a lone number is only the most"
        hint = f"For exactly that much, set it to `{text}..{text}`. For at most, write `..{text}`."
    elif key != "supply" and ranges(old):
        message = f"this {key} was a range, and a lone number is exact"
        hint = f"For at most, set it to `..{text}`, and for at least, `{text}..`. `{text}..{text}` is exact."
    else:
        return
    context.findings.warn(Code.FIELDS_DISAGREE, new.span, message, hint, old.span)


def sources_named(names: Sequence[str], context: Context) -> set[str]:
    """Those that `--without` names, by themselves or by a group."""
    known, found = list(context.materials.of_kind("source", "group")), set[str]()
    for given in names:
        alike = (
            [given] if given in known else [name for name in known if nodes.loose(name) == nodes.loose(given)]
        )
        if len(alike) != 1 and not context.findings.errors:
            hint = suggest(given, known, f"It has {listing(known)}.")
            raise SettingError(f"the model has no source or group `{given}`", hint)
        found.update(member for name in alike for member in context.groups.get(name) or [name])
    return {name for name in found if context.materials.kind(name) == "source"}
