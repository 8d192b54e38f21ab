"""Says which columns were passed over. One that looks like a rule gets a message of its own."""

import re

from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import listing, nearest, plural, quoted, ticked
from teablend_dsl.tables.columns.layout import Layout
from teablend_dsl.tables.columns.meanings import Vocabulary
from teablend_dsl.tables.grid.headings import ENDS, end_in, heading, key

AMOUNT_WORDS = re.compile(
    r"(?<![a-z])(avail|avl|stock|inventory|on.hand|in.yard|capacity|qty|quantity|supply|demand|^tonnes)"
)


def report_unread(layout: Layout, vocabulary: Vocabulary) -> None:
    header, findings = layout.header, layout.reader.findings
    filled = [
        column
        for column in layout.unread
        if any(header.grid.at(row, column) != "" for row in range(header.first_row, len(header.grid.rows)))
    ]
    rules = {
        column: field
        for column in filled
        if (field := _likely_field(header.texts[column], layout, vocabulary))
    }
    if rules:
        texts = [header.texts[column] for column in rules]
        one = len(rules) == 1
        message = (
            f"{ticked(texts)} {'looks like a rule' if one else 'look like rules'} that the plan does NOT keep"
        )
        lines = ", ".join(f'{field} = "{text}"' for field, text in zip(rules.values(), texts, strict=True))
        hint = (
            f"To read {'it' if one else 'them'}, add `{{ {lines} }}` after the table's line. If not, "
            "use `ignoring`."
        )
        findings.warn(Code.UNREAD_RULE, header.span(next(iter(rules))), message, hint)
    if others := [column for column in filled if column not in rules]:
        texts = [header.texts[column] for column in others]
        shown = [
            f"`{text}`" if text else f"column {header.label(each)}"
            for each, text in zip(others, texts, strict=True)
        ]
        message = (
            f"{plural(len(others), 'column')} {'was' if len(others) == 1 else 'were'} not read: "
            f"{listing(shown)}"
        )
        hint = "To read one, declare it as a `quality`, or name its field in the table's block."
        if all(texts) and len(texts) <= 6:
            hint += f" To leave them out quietly, add `ignoring {', '.join(map(quoted, texts))}`."
        findings.warn(Code.UNKNOWN_COLUMN, header.span(others[0]), message, hint)


def _likely_field(text: str, layout: Layout, vocabulary: Vocabulary) -> str | None:
    found, meanings = heading(text), layout.meanings
    words = re.findall(r"[^\W_]+", found.bare.casefold())
    end = end_in(text)
    rest = key("".join(word for word in words if word not in ENDS))
    amount = {"source": "supply", "product": "demand"}.get(meanings.kind, "capacity")
    quality = next((name for name in vocabulary.qualities if key(name) == rest), None)
    if quality and meanings.kind == "product":
        return f"{quoted(quality)} min"
    if (asked := meanings.asked.get("_".join(words))) and asked.field:
        return asked.field
    read = {str(meaning) for meaning in layout.formulas}
    if close := nearest(
        found.bare,
        [
            name
            for name, each in meanings.by_header.items()
            if str(each) not in read and key(name)[:1] == rest[:1]
        ],
    ):
        return close
    if AMOUNT_WORDS.search(found.bare.casefold()) or (end and found.unit and found.unit.is_amount):
        return f"{amount} {end}" if end else None if amount in read else amount
    if end and not quality and amount != "capacity":
        return f"share {end}" if meanings.kind == "source" else f"QUALITY {end}"
    return None
