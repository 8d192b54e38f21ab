"""The words of the language that are neither fields nor calls, for the editor and the manual."""

import re
from typing import NamedTuple


class Entry(NamedTuple):
    example: str
    meaning: str


def _by_word(*entries: Entry) -> dict[str, Entry]:
    return {entry.example.split()[0]: entry for entry in entries}


DECLARATIONS = _by_word(
    Entry('model "Mill" { unit kg }', "the title, the unit and the periods. It is optional"),
    Entry("let season = 8_800", "a name for a number, or for a sum of measures"),
    Entry("quality protein, fat", "what sources are scored on"),
    Entry("source barley { price 220 }", "something that is bought"),
    Entry("process milling { yield 98% }", "a step that material passes through"),
    Entry("product feed { demand 1_000 }", "something that is blended and delivered"),
    Entry("spec poultry { step 5 }", "fields that several products or mixes follow"),
    Entry(
        "mix premix { only salt, lime }",
        "a premix or base blend, with one recipe for all its users. With `storage`, a tank",
    ),
    Entry("stream dust { surplus 0 }", "something that processes give"),
    Entry("site north, south", "a place that buys, makes, stores and passes on"),
    Entry("depot port { capacity 170 }", "a place that buys, stores and passes on"),
    Entry("market coast, hills", "a place that only takes delivery of products"),
    Entry("lane north -> coast { cost 33 }", "carries things one way, from one place to another"),
    Entry("limit bought(soy) <= 400", "a rule that the plan must meet"),
    Entry("minimize cost", "an objective. Several are traded against each other, so each may give up some"),
    Entry("maximize profit", "an objective. Several are traded against each other, so each may give up some"),
    Entry("then minimize change", "an objective that only breaks ties, and gives up nothing of the others"),
    Entry(
        "scenario poor { chance 20%, harvest = 0.8 }", "one future, with the `let`s and fields that it sets"
    ),
    Entry("commit bought(soy_forward)", "what is decided now, and so is the same in every scenario"),
    Entry("solve { method th }", "records a trade-off. Flags override it"),
    Entry('include "common.tea"', "reads another file, relative to this one, once"),
    Entry(
        'guess "Cost is the price"', "something that is not sure: it is a warning until the line is deleted"
    ),
    Entry('sources from "prices.csv"', "a source for each row of a table"),
    Entry('products from "orders.csv"', "a product for each row of a table"),
    Entry('scores from "library.xlsx"', "a library of scores, of which only the rows in use are read"),
    Entry('limits from "spec.csv"', "limits and targets from a specification"),
    Entry('recipes from "last_week.csv"', "each product's current recipe"),
    Entry('sites from "sites.csv"', "a site for each row of a table"),
    Entry('depots from "depots.csv"', "a depot for each row of a table"),
    Entry('markets from "markets.csv"', "a market for each row of a table"),
    Entry('lanes from "freight.csv"', "a lane for each row of a table, or for each cell of a grid of costs"),
    Entry('scenarios from "futures.csv"', "a scenario for each row of a table"),
    Entry('made from "made.csv"', "what is already made: it comes off the supplies and the demands"),
    Entry('continue from "wk51.plan" after w1', "starts from what a saved plan held and had done by then"),
)
TABLES = tuple(
    word for word, entry in DECLARATIONS.items() if re.fullmatch(r'\w+ from "[^"]+"', entry.example)
)
SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}

PLAIN_MEASURES = {
    "cost": "all that the plan pays",
    "revenue": "all that the plan earns",
    "profit": "revenue less cost",
    "deviation": "the sum of the weighted misses of all targets",
    "worst_deviation": "the largest single weighted miss of a target",
    "change": "the part of the `current` recipe that is swapped. At top level, the average by demand",
    "stretch": "the largest part of any `tolerance` that is used",
}

OVER_SCENARIOS = {
    "expected": Entry("expected(m)", "the mean of m over the scenarios, by their chances"),
    "highest": Entry(
        "highest(m, 20%)", "the most that m comes to; or its mean over the highest 20% of the chance"
    ),
    "lowest": Entry(
        "lowest(m, 20%)", "the least that m comes to; or its mean over the lowest 20% of the chance"
    ),
}

AFTER_A_VALUE = _by_word(
    Entry("for oolong", "narrows a field to one product, source or group"),
    Entry("at north", "narrows a field, a limit or a measure to one place"),
    Entry("within 1%", "the amount made may miss the demand by this much"),
    Entry("tolerance 0.4", "how far the number may give, as measured by `stretch`"),
    Entry("with 95%", "the chance with which a limit holds, where scores vary"),
    Entry("sd 0.9", "the standard deviation of a score, in its own unit"),
    Entry("from 1_000", "if at least this much is bought in a period, all of it has this price"),
    Entry("beyond 1_000", "only the units past this amount have this price"),
    Entry("after w1", "on an `opening`: it was counted after this period, and wins over `continue from`"),
    Entry("overall", "on a `supply`: it is for all periods together, as for an auction lot"),
    Entry("or share(bran) >= 30%", "in a limit: at least one of the two holds"),
    Entry("if used(rape) > 0", "at the end of a limit: it holds unless this is false"),
    Entry("weight 2", "how much the miss of a target counts"),
)
QUALITY_OPTIONS = _by_word(
    Entry("in mg/kg", "the quality's unit"),
    Entry("range 1..10", "a score outside it is an error"),
    Entry("default 0", "the score of a source that states none"),
    Entry("blends power 1.25", "a blending index: `log`, or a power of the scores, is what averages"),
    Entry("of dm", "its scores, limits and results are for each unit of that quality, such as dry matter"),
    Entry(
        "on blend", "after a formula: it takes the blend's averages. With `on source`, each source's scores"
    ),
)
TABLE_OPTIONS = _by_word(
    Entry('sheet "Outside"', "without it, the first visible sheet that has a header is read"),
    Entry('range "A5:K40"', 'only these cells. `"A5:K"` runs to the end'),
    Entry(
        'table "prices"', "a table or a view of an SQLite database. It may be left out if there is one alone"
    ),
    Entry('query "select * from prices"', "the rows that one `select` gives"),
    Entry("transposed", "the names run across the top"),
    Entry('encoding "cp874"', "where the file does not say. `shift_jis` is read as Windows writes it"),
    Entry('decimal ","', "the decimal mark, where the numbers do not show it"),
    Entry("ignoring notes, phone", "columns to leave out without a warning"),
)
# These only join other words.
CONNECTIVES = (
    "blend",
    "log",
    "power",
    "where",
    "means",
    "column",
    "empty",
    "none",
    "basis",
    "bound",
    "chance",
    "until",
)
