"""A plan as the members of its file, and back. docs/reference/plans.md describes them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_origin

from cattrs import Converter
from cattrs.cols import namedtuple_dict_structure_factory, namedtuple_dict_unstructure_factory
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override

from teablend_dsl.diagnostics import Code, Diagnostic, Mistake, Origin, Span, ceilings
from teablend_dsl.files.archive import HANDOVER, Archive, as_json, is_plan, packed
from teablend_dsl.files.shelf import Copy, digest
from teablend_dsl.files.writing import WriteError
from teablend_dsl.formulation.decisions import Decisions, Draw
from teablend_dsl.plant.past import Handover
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.provenance import Evidence
from teablend_dsl.results.weeks.copies import is_safe, places
from teablend_dsl.results.weeks.ids import plan_id

_PLAN, _DECISIONS, _OF_SCENARIOS, _INPUTS = "plan.json", "decisions.json", "scenarios.json", "inputs/"


def to_bytes(plan: Plan, handover: Handover) -> bytes:
    assert plan.evidence
    decisions, copies = plan.evidence
    names = {each.path: each.file for each in copies if each.path and each.path != each.file}
    converter = _converter(names)
    plan = replace(plan, diagnostics=tuple(_without_paths(each, names) for each in plan.diagnostics))
    members = {
        _PLAN: as_json(converter.unstructure(plan)),
        HANDOVER: as_json(converter.unstructure(handover)),
    }
    kept = [converter.unstructure(each) for each in decisions]
    members |= {_OF_SCENARIOS: as_json(kept)} if plan.scenarios else {_DECISIONS: as_json(kept[0])}
    members |= {_INPUTS + place: _kept(each) for place, each in zip(places(copies), copies, strict=True)}
    if sum(map(len, members.values())) > 0.99 * ceilings.UNPACKED_BYTES:
        message = f"this plan and its inputs pass the limit of {ceilings.UNPACKED_BYTES // 1_000_000} MB"
        raise WriteError(message, "Read the tables from smaller files.")
    return packed(members)


def _kept(copy: Copy) -> bytes:
    """Each week's plan holds the last, and so on. A large one is cut down to what is read of it."""
    if len(copy.data) > ceilings.EARLIER_PLAN_BYTES and _is_earlier_plan(copy):
        return packed({HANDOVER: Archive(copy.data, copy.file).members[HANDOVER]})
    return copy.data


def _is_earlier_plan(copy: Copy) -> bool:
    return not copy.part and copy.data.startswith(b"PK") and is_plan(Path(copy.file), copy.data)


def _without_paths(found: Diagnostic, names: Mapping[str, str]) -> Diagnostic:
    for path in sorted(names, key=len, reverse=True):
        message, hint = (text.replace(path, names[path]) for text in (found.message, found.hint))
        found = replace(found, message=message, hint=hint)
    return found


def from_bytes(data: bytes, path: str) -> Plan:
    archive, converter = Archive(data, path), _converter({})
    if archive.members.keys() == {HANDOVER}:
        message = "this is only what a later plan kept of an earlier one: its recipes, stocks and totals"
        raise Mistake(Code.UNREADABLE_PLAN, Span(Origin(path)), message, "Open the earlier plan's own file.")
    plan = archive.content(_PLAN, Plan, converter)
    if plan.scenarios:
        decisions = tuple(archive.content(_OF_SCENARIOS, list[Decisions], converter))
    else:
        decisions = (archive.content(_DECISIONS, Decisions, converter),)
    if not (plan.run and plan.run.inputs and all(is_safe(each.file) for each in plan.run.inputs)):
        raise archive.damaged("its list of inputs is not one that teablend writes")
    with archive.reading("a copy of an input is missing"):
        copies = tuple(
            Copy(each.file, each.part, archive.members[_INPUTS + place])
            for place, each in zip(places(plan.run.inputs), plan.run.inputs, strict=True)
        )
    for copy, listed in zip(copies, plan.run.inputs, strict=True):
        if digest(copy.data) != listed.sha256 and not _is_cut(copy):
            raise archive.damaged(f"`{copy.file}` is not the input that the plan was made from")
    if plan_id(plan, plan.run.inputs, plan.run.overrides) != plan.run.id:
        raise archive.damaged("its amounts or its settings are not those of its id")
    return replace(plan, evidence=Evidence(decisions, copies))


def _is_cut(copy: Copy) -> bool:
    return _is_earlier_plan(copy) and Archive(copy.data, copy.file).members.keys() == {HANDOVER}


def _converter(names: Mapping[str, str]) -> Converter:
    """`names` has what to write in place of each path of this machine."""

    @cache
    def origin(file: str, sheet: str | None, in_table: bool) -> Origin:
        return Origin(file, sheet=sheet, cells=() if in_table else None)

    def write_span(span: Span) -> dict[str, Any]:
        return span.to_dict() | {"file": names.get(span.origin.path, span.origin.path)}

    def read_span(place: Mapping[str, Any], _: object) -> Span:
        whole = origin(str(place["file"]), place.get("sheet"), "cell" in place)
        return Span(whole, int(place["line"] or 0), int(place["column"] or 0))

    def read_pairs(pairs: Sequence[Any], kind: Any) -> Any:
        return {
            (str(name), int(at)): converter.structure(each, get_args(kind)[1]) for (name, at), each in pairs
        }

    converter, left_out = Converter(), override(omit=True)
    converter.register_unstructure_hook(float, lambda each: float(each) if math.isfinite(each) else str(each))
    converter.register_unstructure_hook(Span, write_span)
    converter.register_structure_hook(Span, read_span)
    # A key in JSON can only be text, so what is kept by name and period is written as a list of pairs.
    converter.register_unstructure_hook_func(_is_by_period, lambda found: list(found.items()))
    converter.register_structure_hook_func(_is_by_period, read_pairs)
    converter.register_unstructure_hook_func(
        lambda kind: kind in (frozenset[tuple[str, int]], frozenset[str]), sorted
    )
    for kind in (Draw, Decisions):
        converter.register_unstructure_hook(kind, namedtuple_dict_unstructure_factory(kind, converter))
        converter.register_structure_hook(kind, namedtuple_dict_structure_factory(kind, converter))
    converter.register_unstructure_hook(Plan, make_dict_unstructure_fn(Plan, converter, evidence=left_out))
    converter.register_structure_hook(Plan, make_dict_structure_fn(Plan, converter, evidence=left_out))
    return converter


def _is_by_period(kind: Any) -> bool:
    return get_origin(kind) is Mapping and get_args(kind)[0] == tuple[str, int]
