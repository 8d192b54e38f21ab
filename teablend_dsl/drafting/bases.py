"""The `quality` lines: which scores are for each unit of dry matter, and which are missing."""

from collections.abc import Collection

from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.drafting.cues import Cue, cues, words_of
from teablend_dsl.drafting.questions import Interview
from teablend_dsl.drafting.sources import Sources
from teablend_dsl.drafting.statements import guess_lines, name_of, quality_lines


def _on_dry_matter(sources: Sources, dry: str, interview: Interview) -> list[str]:
    others = {name: each for name, each in sources.qualities.items() if name != dry}
    if marked := [name for name, each in others.items() if Cue.DRY in cues(each.header)]:
        return marked
    solids = sources.qualities[dry].column
    names = [
        n
        for n, each in others.items()
        if Cue.QUALITY in cues(each.header) or (each.column and each.column.is_percent)
    ]
    names = [name for name in names if not {"moisture", "water"} & {*words_of(name)}]
    if not (names and solids):
        return []
    # No part of a feed as it is weighed can be more than all of its dry matter.
    columns = (each for name in names if (each := others[name].column) and each.region is solids.region)
    above = sum(
        bool(score and whole and whole < score <= 100 and (max(solids.numbers) > 1 or score <= 1))
        for each in columns
        if each.is_percent or max(each.numbers) <= 100
        for score, whole in zip(each.values, solids.values, strict=True)
    )
    options = {
        "weighed": f"the scores are for the material as it is weighed, and not for its `{dry}`",
        "dry": f"the scores are for each unit of `{dry}`: {ticked(names, most=6)}",
    }
    options = {"dry": ""} | options if 20 * above > len(solids.numbers) else options
    return names if interview.ask("basis", "Are the scores on a dry basis?", options).answer == "dry" else []


def qualities_text(sources: Sources, limited: Collection[str], interview: Interview) -> str:
    """A score that is missing matters only where it is `limited`."""
    asked, dry = len(interview.questions), sources.dry_matter()
    based = _on_dry_matter(sources, dry, interview) if dry else []
    needed = [*limited, *([dry] if dry and {*based} & {*limited} else [])]
    gaps = [
        n for n, each in sources.qualities.items() if n in needed and len(each.scores) < len(sources.names)
    ]
    if gaps:
        options = {
            "zero": f"a score that is missing is 0: {ticked(gaps, most=6)}",
            "error": "a score that is missing is an error, until it is filled in",
        }
        gaps = (
            gaps if interview.ask("missing", "Some sources lack a score.", options).answer == "zero" else []
        )
    by_options: dict[str, list[str]] = {}
    for name, each in sources.qualities.items():
        is_in_percent = (
            name == dry and based and max(each.scores) > 1 and not (each.column and each.column.is_percent)
        )
        parts = (
            " in %" if is_in_percent else "",
            f" of {name_of(dry or '')}" * (name in based),
            " default 0" * (name in gaps),
        )
        by_options.setdefault("".join(parts), []).append(name)
    lines = [line for options_, names in by_options.items() for line in quality_lines(names, options_)]
    return "\n".join([*guess_lines(interview.questions[asked:]), *lines])
