"""What a source costs: which column says so, for what amount, and with what on top."""

from teablend_dsl.diagnostics.phrases import plural, ticked
from teablend_dsl.drafting.cues import Cue
from teablend_dsl.drafting.roles import OTHER_UNITS, Column, Role, Table
from teablend_dsl.drafting.rows import Rows
from teablend_dsl.drafting.statements import Statement, header_of, is_quotable, text_of
from teablend_dsl.plant.units import TON, UNITS, unit_named
from teablend_dsl.tables.columns.meanings import means_price
from teablend_dsl.tables.grid.headings import amount_in


def choose_price(table: Table, statement: Statement, is_needed: bool) -> Column | None:
    """`is_needed` says that no other table gives one."""
    likely = table.having(Role.PRICE)
    if (len(likely) == 1 and means_price(likely[0].text) and not likely[0].heading.doubt) or not (
        likely or is_needed
    ):
        return likely[0] if likely else None
    others = [each for each in table.numeric if each not in likely and each.weight(Role.PRICE)]
    others = [each for each in others if Cue.QUALITY not in each.cues]
    columns = {each.label: each for each in (*likely, *others)[:8]}
    options = {label: f"`{label}` is the price" for label in columns}
    none = {"none": "no column is a price, so the plan does not look at cost"}
    text, shown = "Which column is the price?", list(columns.values())
    return columns.get(statement.ask("price", text, options | none if likely else none | options, shown))


def unit_of(price: Column) -> str:
    unit = price.heading.unit or amount_in(price.text, after_per=True)
    return (
        unit.name
        if unit and unit.is_amount and unit.name in UNITS and unit is not TON and unit.size >= 0.4
        else ""
    )


def state_price(price: Column, table: Table, statement: Statement, rows: Rows) -> None:
    rows.used.append(price)
    _mind_missing(price, statement, rows)
    formula = _with_freight(_for_each_unit(price, table, statement, rows), table, statement, rows)
    if variants := _by_unit(formula, table, statement, rows):
        statement.variants = variants
    else:
        statement.rules.append(f"price = {formula}")


def _mind_missing(price: Column, statement: Statement, rows: Rows) -> None:
    if missing := [row for row in rows.kept if price.values[row] is None]:
        names = ticked(filter(None, rows.names(missing)), most=6)
        options = {
            "yes": f"what has no price is not on offer, which is {plural(len(missing), 'row')}: {names}"
        }
        statement.ask("no price", "Some rows have no price.", options)
        rows.keep(f"{header_of(price)} != empty", set(rows.kept) - set(missing))
        for text in dict.fromkeys(price.cells[row] for row in missing if is_quotable(price.cells[row])):
            statement.rules.append(f"where {header_of(price)} != {text_of(text)}")
    if free := [row for row in rows.kept if price.values[row] == 0]:
        names = ticked(rows.names(free), most=6)
        options = {
            "free": f"a price of 0 means that it is free: {names}",
            "out": f"these are not on offer: {names}",
        }
        if statement.ask("price of 0", "What does a price of 0 mean?", options) == "out":
            rows.keep(f"{header_of(price)} != 0", set(rows.kept) - set(free))


def _for_each_unit(price: Column, table: Table, statement: Statement, rows: Rows) -> str:
    sizes = [
        each
        for each in table.numeric
        if each is not price and Cue.PACK in each.cues and all(each.values[row] for row in rows.kept)
    ]
    if not sizes or unit_of(price):
        return header_of(price)
    options = {
        "as it is": f"`{price.label}` is for the same amount in every row",
        **{each.label: f"`{price.label}` is for a pack of `{each.label}`" for each in sizes},
    }
    if Cue.PACK in price.cues:
        options = dict(reversed(options.items()))
    answer = statement.ask("pack", "What amount is the price for?", options, [price, *sizes])
    if not (size := next((each for each in sizes if each.label == answer), None)):
        return header_of(price)
    rows.used.append(size)
    return f"{header_of(price)} / {header_of(size)}"


def _with_freight(formula: str, table: Table, statement: Statement, rows: Rows) -> str:
    for column in table.having(Role.FREIGHT):
        options = {"apart": f"`{column.label}` is not added to the price"}
        if all(column.values[row] is not None for row in rows.kept):
            options = {"added": f"`{column.label}` is paid on top of the price, for each unit"} | options
        else:
            options["apart"] += ", since some of its cells are empty"
        if statement.ask(column.label, f"Is `{column.label}` paid on top?", options, [column]) == "added":
            formula += f" + {header_of(column)}"
            rows.used.append(column)
    return formula


def _by_unit(formula: str, table: Table, statement: Statement, rows: Rows) -> list[list[str]]:
    """Where a column says what each row is sold by, the table is read once for each unit."""
    column = next((each for each in table.having(Role.UNIT) if each.distinct > 1), None)
    if not column:
        return []
    texts = [column.cells[row] for row in rows.kept]
    sizes = {text: _size(text) for text in texts}
    if "cwt" in map(str.casefold, sizes):  # a ton is twenty of them, of whichever kind
        sizes |= {text: 20 * OTHER_UNITS["cwt"] for text in sizes if unit_named(text) is TON}
    main = max(sizes, key=lambda text: (bool(sizes[text]), texts.count(text), sizes[text]))
    if not all(sizes.values()):
        options = {
            "yes": f"all prices are for the same amount, though `{column.label}` has {ticked(sizes, most=6)}"
        }
        statement.ask("units", "The rows are sold by different units.", options, [column])
        return []
    options = {
        "converted": f"`{column.label}` says what amount each price is for, and all are turned into {main}",
        "alike": f"all prices are for the same amount, whatever `{column.label}` says",
    }
    if statement.ask("units", "The rows are sold by different units.", options, [column]) == "alike":
        return []
    rows.used.append(column)
    factor = f"({formula})" if " + " in formula else formula
    return [
        [
            f"where {header_of(column)} == {text_of(text)}",
            f"price = {formula}" if size == sizes[main] else f"price = {factor} * {sizes[main] / size:.12g}",
        ]
        for text, size in sizes.items()
    ]


def _size(text: str) -> float:
    unit = unit_named(text)
    return (
        unit.size if unit and unit.is_amount and unit.name != "ton" else OTHER_UNITS.get(text.casefold(), 0.0)
    )
