import pytest
from workbenches import MILL, PRICES, Served


@pytest.fixture
def serve(folder):
    """Starts workbenches in the working folder. The test fails if one of them prints a traceback."""
    started = []

    def start(*arguments):
        started.append(Served(folder, *arguments))
        return started[-1]

    yield start
    assert not any("Traceback" in each.end() for each in started), (folder / ".log").read_text()


@pytest.fixture
def mill(folder, serve):
    """The model's own files must come out as they went in, unless the test itself writes to them."""
    (folder / "mill.tea").write_text(MILL)
    (folder / "prices.csv").write_text(PRICES)
    return serve("mill.tea")
