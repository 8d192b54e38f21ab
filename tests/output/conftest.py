import pytest
from helpers import ROOT


@pytest.fixture
def report(browser, cli, folder, monkeypatch):
    """Writes a report and opens it. The test fails on any console error or request."""
    monkeypatch.setattr("teablend_dsl.explain.entry.SECONDS", 0.5)  # the page needs no exact entry prices
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request.url))

    def opened(model, *flags, code=0):
        if isinstance(model, str):
            (folder / "m.tea").write_text(model, encoding="utf-8")
            model = "m.tea"
        elif model.is_relative_to(ROOT):
            model = model.relative_to(ROOT)  # its copy in the working folder
        assert cli("report", model, "-o", "plan.html", *flags).code == code
        page.goto((folder / "plan.html").as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []
