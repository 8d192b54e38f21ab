"""A product's limits, as those of each site's make. One that is stated `at` a site wins there."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace

from teablend_dsl.plant.aims import Disjunction, Limit, Watched
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant


def with_aims_sited(plant: Plant) -> Plant:
    """Its materials and blends are at their places already, and its limits are still as stated."""
    own = {_identity(each, each.place, sense) for each in plant.limits if each.place for sense in _ends(each)}
    limits = (
        _at(each, site)
        for each in plant.limits
        for site in _sites([each], plant)
        if each.place or all(_identity(each, site, sense) not in own for sense in _ends(each))
    )
    watched = (
        Watched(name, _at(each, site)) for name, each in plant.watched for site in _sites([each], plant)
    )
    return replace(
        plant,
        limits=tuple(limits),
        disjunctions=tuple(each for stated in plant.disjunctions for each in _disjunctions(stated, plant)),
        watched=tuple(watched),
    )


def _ends(limit: Limit) -> Collection[str]:
    return ("<=", ">=") if limit.sense == "==" else (limit.sense,)


def _identity(limit: Limit, site: str | None, sense: str) -> Hashable:
    return limit.product, "".join(limit.subject.split()), limit.overall, site, sense


def is_of_the_make(measure: Measure, product: str | None) -> bool:
    return product is not None and measure.product == product and measure.kind is not MeasureKind.SOLD


def _sites(limits: Sequence[Limit], plant: Plant) -> list[str | None]:
    """Those for whose make these limits hold together. None stands for the firm as a whole."""
    product = limits[0].product
    own = [each for limit in limits for each in limit.measures() if is_of_the_make(each, product)]
    places = {each.place for each in own if each.is_average} or {each.place for each in own}
    if product is None or not places or (len(places) > 1 and None not in places):
        return [None]
    named = places - {None} if any(each.is_average for each in own) or None not in places else set()
    sites = [plant.place_of(each.name) for each in plant.covered(Measure(MeasureKind.MADE, product=product))]
    found = [each for each in sites if each in named or not named]
    # A floor on an amount still holds where nothing can be made.
    return found if found or any(each.is_average for each in own) else [None]


def _at(limit: Limit, site: str | None) -> Limit:
    product = limit.product
    if site is None or product is None:
        subject = located(f"{limit.subject} of {product}" if product else limit.subject, limit.place)
        return limit._replace(product=None, subject=subject)

    def sited(measure: Measure) -> Measure:
        if is_of_the_make(measure, product) and measure.place in (None, site):
            return measure._replace(product=located(product, site), place=None)
        return measure

    return limit.with_measures(sited)._replace(product=located(product, site))


def _disjunctions(stated: Disjunction, plant: Plant) -> Iterator[Disjunction]:
    for site in _sites(stated.limits, plant) if stated.limits else [None]:
        sides = (
            side._replace(limits=tuple(_at(each, site) for each in side.limits)) for side in stated.sides
        )
        product = located(stated.product, site) if stated.product and site else None
        yield stated._replace(product=product, sides=tuple(sides))
