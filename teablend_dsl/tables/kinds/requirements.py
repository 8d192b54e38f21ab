"""Matches what a specification names with the model's qualities and sources, and states its limits."""

from collections.abc import Iterable, Iterator, Sequence

from teablend_dsl.diagnostics import Code, Diagnostic, Findings
from teablend_dsl.diagnostics.phrases import nearest, quoted, ticked
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.grid import spelling
from teablend_dsl.tables.grid.headings import heading, key
from teablend_dsl.tables.kinds.specification import Requirement, Specification


class Lookup:
    """Finds a name by a text from a table: as it is, then whatever its case, then without its unit."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._loose = {key(name): name for name in reversed(self.names)}

    def find(self, text: str) -> str | None:
        for each in (text, heading(text).bare):
            if found := each if each in self.names else self._loose.get(key(each)):
                return found
        return None


def undeclared(specifications: Sequence[Specification], declared: Sequence[str]) -> dict[str, nodes.Name]:
    """The names that would be qualities if the sources had them too."""
    known, found = Lookup(declared), dict[str, nodes.Name]()
    for specification in specifications:
        names = [each.subject for each in specification.requirements]
        if specification.basis and specification.basis.text != "total":
            names.append(specification.basis._replace(span=names[0].span))
        for name in names:
            if name.text and not known.find(name.text):
                bare = heading(name.text).bare or name.text
                found.setdefault(key(bare), name._replace(text=bare))
    return {name.text: name for name in found.values()}


def rules_of(
    specification: Specification,
    qualities: Lookup,
    materials: Lookup,
    unread: Sequence[str],
    findings: Findings,
) -> Iterator[nodes.Block]:
    """`unread` holds the headers of the sources that mean nothing yet."""
    seen: dict[tuple[str, str, str, str | None], nodes.Expr] = {}
    for each in specification.requirements:
        quality, material = qualities.find(each.subject.text), materials.find(each.subject.text)
        place = each.at.place.text if each.at and each.bound != "target" else None
        first = seen.setdefault(
            (each.product.text, quality or material or each.subject.text, each.bound, place), each.value
        )
        if not (quality or material):
            findings.gather(
                ("unmatched", specification), each.subject, lambda names: _unmatched(names, qualities, unread)
            )
        elif isinstance(each.value, nodes.Unreadable):
            spelling.report(each.value, findings)
        elif first is not each.value and first[:1] != each.value[:1]:
            message = f"`{each.product.text}` gets two values for the {each.bound} of `{each.subject.text}`"
            hint = (
                'If the table holds several products, name their column with `product = "Diet"`, '
                "or choose with `where`."
            )
            findings.error(Code.REPEATED_FIELD, each.value.span, message, hint, first.span)
        elif each.bound == "target" and not quality:
            findings.error(
                Code.WRONG_VALUE, each.value.span, "a share takes no target", "Give it a min and a max."
            )
        elif each.bound == "target" and specification.basis:
            hint = "Read the targets in a `limits from` of their own, without `basis`."
            findings.error(Code.FIELDS_DISAGREE, each.value.span, "a target cannot have a `basis`", hint)
        elif first is each.value:
            subject = each.subject._replace(text=quality or material or "")
            yield nodes.Block(
                "rules", each.product, (_rule(each, subject, bool(quality), specification.basis),)
            )


def _rule(each: Requirement, subject: nodes.Name, is_quality: bool, basis: nodes.Name | None) -> nodes.Item:
    span = each.value.span
    if each.bound == "target":
        return nodes.Target(nodes.Name("target", span), subject, each.value, each.extras.get("weight"), span)
    measure: nodes.Expr = subject
    if not is_quality or (basis and basis.text == "total"):
        measure, basis = (
            nodes.Call(nodes.Name("total" if is_quality else "share", span), (subject,), subject.span),
            None,
        )
    senses = (">=",) if each.bound == "min" else ("<=",)
    suffixes = tuple(
        nodes.Suffix(nodes.Name(word, value.span), value)
        for column, word in (("tolerance", "tolerance"), ("confidence", "with"))
        if (value := each.extras.get(column))
    )
    return nodes.Limit(
        nodes.Name("limit", span),
        None,
        False,
        (measure, each.value),
        senses,
        span,
        suffixes,
        basis,
        at=each.at,
    )


def _unmatched(names: list[nodes.Name], qualities: Lookup, unread: Sequence[str]) -> Diagnostic:
    texts = list(dict.fromkeys(name.text for name in names))
    if texts == [""]:
        return Diagnostic(
            Code.TABLE_SHAPE, "this limit has no name", "Name it, or give a `range`.", names[0].span
        )
    message = (
        f"{ticked(texts)} {'has a limit, but is' if len(texts) == 1 else 'have limits, but are'} "
        "no quality or source"
    )
    known = [*qualities.names, *(heading(text).bare for text in unread)]
    starts = (name for name in known if texts[0] and key(name).startswith(key(texts[0])))
    likely = nearest(texts[0], known) or next(starts, "QUALITY")
    hint = (
        f'Say what the sources call it, as in `{{ {quoted(likely)} = "{texts[0]}" }}`, '
        "or keep to others with `only`."
    )
    if unread:
        hint += f" The sources also have {ticked(unread)}."
    return Diagnostic(Code.UNMATCHED, message, hint, names[0].span)
