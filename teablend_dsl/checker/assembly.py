"""Puts a plant together from its blocks: once for the base, and once more for each scenario."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from teablend_dsl.checker.blocks.blends import check_blend, in_order_of_making
from teablend_dsl.checker.blocks.current import with_current
from teablend_dsl.checker.blocks.history import with_history
from teablend_dsl.checker.blocks.materials import check_material
from teablend_dsl.checker.blocks.openings import with_openings
from teablend_dsl.checker.blocks.processes import check_process
from teablend_dsl.checker.blocks.purchase_terms import left_out
from teablend_dsl.checker.blocks.settings import check_solve
from teablend_dsl.checker.blocks.tanks import warn_of_bypasses
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.disjunctions import check_disjunction
from teablend_dsl.checker.goals.limits import check_limit
from teablend_dsl.checker.goals.misses import with_divisors
from teablend_dsl.checker.goals.objectives import by_name, with_objectives, with_stretch
from teablend_dsl.checker.goals.risks import without_expected
from teablend_dsl.checker.goals.shares import share_limits
from teablend_dsl.checker.goals.stored_changes import for_each_make
from teablend_dsl.checker.goals.watched import watched_lets
from teablend_dsl.checker.inputs import declare
from teablend_dsl.checker.inputs.field_overrides import sources_named
from teablend_dsl.checker.inputs.tables import note_conversions
from teablend_dsl.checker.lints.advice import advise
from teablend_dsl.checker.lints.coherence import check_coherence, check_uses
from teablend_dsl.checker.lints.network import warn_of_free_gains
from teablend_dsl.checker.qualities import with_qualities
from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.aims import Disjunction, Limit
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.plant import Plant, Settings
from teablend_dsl.plant.stated import Series
from teablend_dsl.plant.tank_aims import with_limits_on_contents
from teablend_dsl.plant.timeline import Timeline
from teablend_dsl.syntax import nodes

if TYPE_CHECKING:
    from teablend_dsl.checker.places.sites import Sites


class Assembler:
    def __init__(self, whole: Span, settings: Settings, without: Sequence[str], context: Context) -> None:
        timeline = Timeline.chain(settings.periods, settings.discount)
        self._empty = Plant(
            whole, settings, timeline, tuple(context.symbols.of_kind("quality")), {}, {}, {}, {}
        )
        self._without, self._context, self._declarations = without, context, context.declarations
        self._base_materials: dict[str, tuple[nodes.Block, Material]] = {}
        self._has_own_edit = context.edit.scenario is not None
        self._base_defaults: dict[str, Series] = {}

    def base(self, blocks: list[nodes.Block]) -> Plant:
        context, edit = self._context, self._context.edit
        _check_size(blocks, self._empty.span, context)
        context.edit = edit.within_scenario(None)
        plant, context.edit = self._plant(blocks, None), edit
        return plant

    def variant(self, blocks: list[nodes.Block], changed_lets: Set[str]) -> Plant:
        """The context's `let`s have their new values already."""
        self._context.symbols.forget("objective")
        return self._plant(blocks, changed_lets)

    def _plant(self, blocks: list[nodes.Block], changed_lets: Set[str] | None) -> Plant:
        context, declarations, is_base = self._context, self._declarations, changed_lets is None
        sites = _sites(blocks, nodes.blocks_of(declarations, "lane"), context)
        blocks = sites.whole_blocks() if sites else blocks
        if is_base:
            context.quality_units.infer([item for block in blocks for item in block.items], context.symbol)
        plant = with_openings(self._network(blocks, changed_lets), context)
        plant = self._with_aims(plant, blocks, has_places=bool(sites))
        if is_base:
            note_conversions(context)
        check_coherence(plant, context)
        if not sites:
            check_uses(plant, context)
        if not plant.products:
            message = "this model has no product" if declarations else "this model is empty"
            hint = (
                "Declare one, as in `product blend { demand 100 }`. `teablend init FILE.tea` writes a start."
            )
            raise Mistake(Code.EMPTY_MODEL, plant.span, message, hint)
        if not context.findings.errors:
            if is_base:
                advise(plant, context)
            else:
                warn_of_free_gains(plant, context.findings)
            plant = replace(plant, watched=watched_lets(plant, context))
        plant = _at_places(plant, sites, context) if sites else with_history(plant, context)
        return plant if context.findings.errors else with_limits_on_contents(plant)

    def _with_aims(self, plant: Plant, blocks: list[nodes.Block], has_places: bool) -> Plant:
        context, declarations = self._context, self._declarations
        stated = [each for each in declarations if isinstance(each, nodes.Objective)]
        plant = with_objectives(stated, context, plant)
        plant = _with_limits(blocks, declarations, context, plant, named=bool(stated))
        plant = without_expected(plant) if context.has_scenarios else plant
        plant = plant if has_places else _with_implied_aims(plant, context)
        added = len(objectives := with_stretch(plant, context)) - len(plant.objectives)
        traded = sum(not each.breaks_ties for each in stated) or len(plant.objectives)
        return replace(
            plant,
            objectives=objectives,
            trade_off=check_solve(nodes.blocks_of(declarations, "solve"), context, traded + added),
            quality_units=context.quality_units.units,
            percent_qualities=_in_percent(context),
        )

    def _network(self, blocks: list[nodes.Block], changed_lets: Set[str] | None) -> Plant:
        context = self._context
        plant = with_qualities(self._empty, self._declarations, context)
        defaults = context.default_scores = declare.default_scores(self._declarations, context)
        processes = {
            block.name.text: check_process(block, context) for block in nodes.blocks_of(blocks, "process")
        }
        materials = dict(self._materials(nodes.blocks_of(blocks, "source", "stream"), defaults, changed_lets))
        materials |= {
            block.name.text: Material(*block.name, MaterialKind.MIX)
            for block in nodes.blocks_of(blocks, "mix")
        }
        for name in sources_named([*self._without, *_switched_off(context)], context):
            materials[name] = left_out(materials[name], len(plant.periods))
        made = {block.name.text: block for block in nodes.blocks_of(blocks, "product", "mix")}
        blends = in_order_of_making(
            {name: check_blend(block, context, materials) for name, block in made.items()}
        )
        warn_of_bypasses(blends, made, context)
        for name, tank in ((name, each.tank) for name, each in blends.items() if each.tank):
            materials[name] = replace(materials[name], storage=tank.storage)
        plant = replace(plant, processes=processes, materials=materials, groups=context.groups)
        return replace(
            plant,
            blends={name: with_current(blend, made[name], plant, context) for name, blend in blends.items()},
        )

    def _materials(
        self, blocks: list[nodes.Block], defaults: dict[str, Series], changed_lets: Set[str] | None
    ) -> Iterator[tuple[str, Material]]:
        """They are most of the work, so one that a scenario does not touch is checked only once."""
        is_alike = defaults == self._base_defaults and not self._has_own_edit
        for block in blocks:
            name = block.name.text
            if changed_lets is None:
                self._base_defaults = defaults
                self._base_materials[name] = block, check_material(block, self._context, defaults)
            stated, material = self._base_materials[name]
            if changed_lets is not None and not (
                is_alike and block == stated and changed_lets.isdisjoint(self._names_in[name])
            ):
                material = check_material(block, self._context, defaults)
            yield name, material

    @cached_property
    def _names_in(self) -> dict[str, set[str]]:
        return {
            name: set(map(self._context.symbol, nodes.every_name(block)))
            for name, (block, _) in self._base_materials.items()
        }


def _switched_off(context: Context) -> list[str]:
    edits = [each for each in context.desk.of_kind("off") if context.materials.kind(each.new) == "source"]
    context.desk.fitting.update(each.id for each in edits)
    return [each.new for each in edits]


def _with_implied_aims(plant: Plant, context: Context) -> Plant:
    return with_divisors(replace(plant, limits=(*plant.limits, *share_limits(plant, context))), context)


def _sites(blocks: list[nodes.Block], lanes: list[nodes.Block], context: Context) -> "Sites | None":
    if not (lanes or nodes.blocks_of(blocks, *PLACES)):
        return None
    from teablend_dsl.checker.places.sites import Sites

    return Sites(blocks, lanes, context)


def _at_places(firm: Plant, sites: "Sites", context: Context) -> Plant:
    from teablend_dsl.checker.lints.places import check_ways
    from teablend_dsl.checker.places.openings import with_arrivals, with_openings_at_places
    from teablend_dsl.plant.siting import at_places

    context.findings.raise_errors()
    siting = with_openings_at_places(sites.siting(firm), firm, context)
    context.findings.raise_errors()
    plant = with_arrivals(at_places(firm, siting), context)
    _check_shipments(plant)
    check_ways(firm, plant, context)
    context.findings.raise_errors()
    check_uses(plant := _with_implied_aims(plant, context), context)
    return plant


def _in_percent(context: Context) -> frozenset[str]:
    """The qualities with no unit that are shown in per cent."""
    written = context.in_percent.keys() - context.above_one.keys()
    return frozenset(written | (context.quality_units.computed_fractions - context.above_one.keys()))


def _with_limits(
    blocks: list[nodes.Block],
    declarations: list[nodes.Declaration],
    context: Context,
    plant: Plant,
    named: bool,
) -> Plant:
    objectives = by_name(plant.all_objectives, context) if named else {}
    if "change" in context.features:
        objectives.pop("change", None)  # in a limit, it is that of the product or the period at hand
    found: list[tuple[object, str | None]] = [
        (item, block.name.text) for block in nodes.blocks_of(blocks, "product", "mix") for item in block.items
    ]
    limits, disjunctions = list[Limit](), list[Disjunction]()
    for item, product in found + [(declaration, None) for declaration in declarations]:
        if isinstance(item, nodes.Limit):
            with context.findings:
                if item.alternatives or item.condition:
                    disjunctions.append(check_disjunction(item, product, context, plant, objectives))
                else:
                    limits += check_limit(item, product, context, plant, objectives)
    limits = limits if context.sites_of else [for_each_make(each, plant) for each in limits]
    return replace(plant, limits=tuple(limits), disjunctions=tuple(disjunctions))


def _check_size(blocks: list[nodes.Block], whole: Span, context: Context) -> None:
    kinds = (("source", "stream"), ("product", "mix"), ("site",))
    sources, products, sites = (len(nodes.blocks_of(blocks, *each)) for each in kinds)
    what = "sources times products times periods" + (" times sites" if sites else "")
    _refuse_past_limit(what, sources * products * (len(context.periods) or 1) * (sites or 1), whole)
    stores = len(nodes.blocks_of(blocks, "site", "depot"))
    pairs = sources * stores + products * len(nodes.blocks_of(blocks, *PLACES))
    _refuse_past_limit("sources and products times places", pairs, whole)


def _check_shipments(plant: Plant) -> None:
    carried = sum(len(each.carries) for each in plant.geography.lanes.values())
    _refuse_past_limit("what the lanes carry, times periods,", carried * len(plant.periods), plant.span)


def _refuse_past_limit(what: str, flows: int, whole: Span) -> None:
    if flows > ceilings.FLOWS:
        message = f"{what} is {flows:,}, past the limit of {ceilings.FLOWS:,}"
        raise Mistake(Code.TOO_LARGE, whole, message, "Split the plant, or plan fewer periods at a time.")
