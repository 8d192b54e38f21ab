"""Notes whether a model has what `change` and `stretch` measure, since those may also be its own names."""

from collections.abc import Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Origin, Span
from teablend_dsl.syntax import nodes


def note_features(declarations: Sequence[nodes.Declaration], context: Context) -> None:
    """A model's own `change` or `stretch` stands, unless it also uses what that would measure."""
    items = [
        item for each in declarations for item in (each.items if isinstance(each, nodes.Block) else [each])
    ]
    items += [inner for item in items if isinstance(item, nodes.Storage) for inner in item.items]
    for item in items:
        if isinstance(item, nodes.Scores) and item.key.text == "current":
            context.features.add("change")
        elif isinstance(item, nodes.Field | nodes.Limit) and any(
            word.text == "tolerance" for word, _ in item.suffixes
        ):
            context.features.add("stretch")
    own = [
        found[1]
        for name in context.features
        if (found := context.symbols.find(nodes.Name(name, Span(Origin("")))))
    ]
    for each in declarations:
        if isinstance(each, nodes.Objective) and each.name and each.name.text != each.value.span.text:
            own.append(each.name)
    for name in (name for name in own if name.text in context.features):
        feature = "a current recipe" if name.text == "change" else "a `tolerance`"
        message = f"the model has {feature}, so `{name.text}` is a measure too"
        context.findings.error(Code.AMBIGUOUS_NAME, name.span, message, "Give your own another name.")
