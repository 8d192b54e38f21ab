"""`frozen` against the `dataclass` that it stands in for."""

import copy
import pickle
from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace

import pytest

from teablend_dsl.frozen import frozen


def lot_by(decorator):
    @decorator
    class Named:
        name: str

    @decorator
    class Lot(Named):
        price: float = 0.0
        notes: list = field(default_factory=list, compare=False, repr=False)

    return Lot


@frozen
class Chest:
    weight: float


OURS, THEIRS = lot_by(frozen), lot_by(dataclass(frozen=True))


@pytest.mark.parametrize(
    ("values", "named"), [(("a",), {}), (("a", 2.0, [1]), {}), ((), {"price": 2.0, "name": "a"})]
)
def test_it_holds_and_shows_the_same(values, named):
    ours, theirs = OURS(*values, **named), THEIRS(*values, **named)
    assert (asdict(ours), repr(ours)) == (asdict(theirs), repr(theirs))
    assert asdict(replace(ours, price=5.0)) == asdict(replace(theirs, price=5.0))


@pytest.mark.parametrize(
    ("values", "named"),
    [((), {}), (("a", 1.0, [], 4), {}), (("a",), {"name": "b"}), (("a",), {"prize": 1.0})],
)
@pytest.mark.parametrize("kind", [OURS, THEIRS])
def test_it_refuses_the_same_arguments(kind, values, named):
    with pytest.raises(TypeError):
        kind(*values, **named)


@pytest.mark.parametrize("kind", [OURS, THEIRS])
def test_it_compares_by_class_and_fields_and_cannot_change(kind):
    assert len({kind("a"), kind("a", notes=[1]), kind("a", 1.0)}) == 2
    assert kind("a") != lot_by(frozen)("a")
    assert kind("a").notes is not kind("a").notes
    with pytest.raises(FrozenInstanceError):
        kind("a").price = 1.0


def test_it_travels_to_another_process():
    assert pickle.loads(pickle.dumps(Chest(50.0))) == copy.deepcopy(Chest(50.0)) == Chest(weight=50.0)
