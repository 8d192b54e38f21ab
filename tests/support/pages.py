"""Reading and steering the report in a browser."""


def slide(page, value):
    page.evaluate("value => { slider.value = value; slider.dispatchEvent(new Event('input')); }", value)


def rows(page, selector):
    return page.eval_on_selector_all(
        f"{selector} tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
