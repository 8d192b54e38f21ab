"""Makes a plant of each scenario. The text, the tables and the names are those that the base has read."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from teablend_dsl.checker.assembly import Assembler
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.futures.chances import chances_of, is_chance
from teablend_dsl.checker.futures.changes import Changes, Variant
from teablend_dsl.checker.futures.commitments import check_commitment, check_recipes_can_be_committed
from teablend_dsl.checker.futures.means import Means, NoMeanError
from teablend_dsl.checker.names import Names
from teablend_dsl.diagnostics import Code, Diagnostic, Mistake, Span, ceilings, deadline
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.plant.futures import Commitment, Futures, Scenario
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes


def with_futures(
    base: Plant,
    lets: Mapping[str, nodes.Expr],
    blocks: list[nodes.Block],
    assembler: Assembler,
    context: Context,
) -> Plant:
    findings = context.findings
    findings.raise_errors()
    stated = [each for each in context.declarations if isinstance(each, nodes.Scenario)]
    commits = [each for each in context.declarations if isinstance(each, nodes.Commit)]
    commitments = []
    for each in commits:
        with findings:
            commitments.append(check_commitment(each, base, context))
    if not stated:
        message = "this model has no scenarios, so `commit` has no effect"
        findings.warn(
            Code.NO_EFFECT, commits[0].what.span, message, "Add them: `scenario dear { soy.price = 520 }`."
        )
        return base
    _check_fits(stated, base)
    names, changes = Names(findings), Changes(lets, blocks, context)
    own = [[change for change in each.changes if not is_chance(change, context)] for each in stated]
    for scenario in stated:
        with findings:
            names.declare(scenario.name, "scenario")
    variants = [changes.variant(each) for each in own]
    chances = chances_of(stated, context)
    findings.raise_errors()
    if not commits:
        message = "nothing is committed, so each scenario has its own best plan"
        findings.note(
            Code.NO_EFFECT, stated[0].name.span, message, "Name what is decided now: `commit bought(x)`."
        )
    _warn_of_idle_lets([each for of_one in own for each in of_one], changes, context)
    checker = _Variants(base, commitments, assembler, context)
    try:
        means = Means((each for of_one in own for each in of_one), changes, context)
        scenarios = tuple(checker.scenarios(stated, chances, variants, means))
        findings.raise_errors()
        return replace(base, futures=Futures(scenarios, tuple(commitments), *checker.mean(means, changes)))
    finally:
        with findings.unheard():
            context.numbers.define(lets, context.measure_lets)


def _check_fits(stated: Sequence[nodes.Scenario], base: Plant) -> None:
    if len(stated) > ceilings.SCENARIOS:
        message = f"the model has more than {ceilings.SCENARIOS:,} scenarios"
        raise Mistake(
            Code.TOO_LARGE, stated[-1].name.span, message, "Draw fewer, or join those that are alike."
        )
    flows = sum(len(each.ingredients) for each in base.blends.values())
    flows += sum(len(each.carries) for each in base.geography.lanes.values())
    if (size := flows * len(base.periods) * len(stated)) > ceilings.FLOWS_OF_SCENARIOS:
        message = (
            f"flows times periods times scenarios is {size:,}, past "
            f"the limit of {ceilings.FLOWS_OF_SCENARIOS:,}"
        )
        raise Mistake(
            Code.TOO_LARGE, stated[-1].name.span, message, "Take fewer scenarios, or fewer periods."
        )
    for goal in (each for each in base.objectives if each.denominator):
        message = f"with scenarios `{goal.name}` would be the mean of a ratio, which is not linear"
        raise Mistake(
            Code.NOT_LINEAR, goal.span, message, "Optimise its numerator, and put a `limit` on the ratio."
        )
    for limit in (limit for each in base.disjunctions for limit in each.limits if limit.has_risks):
        message = "`or` and `if` are decided anew in each scenario, so they take nothing that ranges over all"
        raise Mistake(Code.NOT_LINEAR, limit.span, message, "Give this side a limit of its own.")


def _warn_of_idle_lets(stated: Sequence[nodes.Change], changes: Changes, context: Context) -> None:
    firsts = {name: each for each in reversed(stated) if isinstance(name := changes.meant(each), str)}
    users = [each.value if isinstance(each, nodes.Let) else each for each in context.declarations]
    users = [each for each in users if not isinstance(each, nodes.Scenario)]
    used = {*map(context.symbol, nodes.every_name((*users, *(each.field.values for each in stated))))}
    for name in (name for name in firsts if name not in used):
        message = f"nothing in the model uses `{name}`, so to set it changes nothing"
        hint = f"Use it where it applies, as in `price 420 * {quoted(name)}`."
        context.findings.warn(Code.NO_EFFECT, firsts[name].target.span, message, hint)


class _Variants:
    def __init__(
        self, base: Plant, commitments: list[Commitment], assembler: Assembler, context: Context
    ) -> None:
        self._base, self._commitments, self._assembler, self._context = base, commitments, assembler, context
        self._structure = _structure(base)

    def scenarios(
        self,
        stated: Sequence[nodes.Scenario],
        chances: Sequence[float],
        variants: Sequence[Variant],
        means: Means,
    ) -> Iterator[Scenario]:
        """What several scenarios have wrong in the same way is said once."""
        context, edit = self._context, self._context.edit
        alike: dict[Hashable, tuple[Diagnostic, list[str]]] = {}
        for (name, _), chance, variant in zip(stated, chances, variants, strict=True):
            deadline.check()
            news, context.edit = list[Diagnostic](), edit.within_scenario(name.text)
            with context.findings.apart(news):
                plant = self._plant(variant, name.span)
                means.note(chance, variant)
                yield Scenario(name.text, chance, name.span, plant)
            for each in (each for each in news if each.severity != "note"):
                alike.setdefault((each.code, each.span, each.hint), (each, []))[1].append(name.text)
        context.edit = edit.within_scenario(None)
        for found, names in alike.values():
            first, *others = dict.fromkeys(names)
            too = f"; so too in {ticked(others, most=3)}" if others else ""
            context.findings.add(replace(found, message=f"in scenario `{first}`, {found.message}{too}"))

    def mean(self, means: Means, changes: Changes) -> tuple[Plant | None, str]:
        try:
            with self._context.findings.apart([]):
                return self._plant(changes.variant(means.changes()), self._base.span), ""
        except NoMeanError as error:
            return None, str(error)
        return None, "the means do not make a valid model"

    def _plant(self, variant: Variant, span: Span) -> Plant:
        context = self._context
        context.numbers.define(variant.lets, context.measure_lets)
        context.findings.raise_errors()
        plant = self._assembler.variant(variant.blocks, variant.changed_lets)
        context.findings.raise_errors()
        for what, found in _structure(plant).items():
            if found != self._structure[what]:
                hint = (
                    "State the objective, or set only numbers that the model "
                    "has. A `supply` of 0 rules a source out."
                )
                raise Mistake(
                    Code.WRONG_SCENARIO,
                    span,
                    f"{what} would change, and with that the plant's structure",
                    hint,
                )
        check_recipes_can_be_committed(self._commitments, plant)
        return plant


def _structure(plant: Plant) -> dict[str, object]:
    return {
        "the objectives": [(each.name, each.maximize) for each in plant.all_objectives],
        "what `highest` or `lowest` takes": [
            (each.kind, each.arguments and each.arguments.tail) for each in plant.risks
        ],
        "what is bought where": [(name, each.is_sold_here) for name, each in plant.materials.items()],
        "what goes into what": [(name, each.ingredients) for name, each in plant.blends.items()],
        "what the processes take": [(name, list(each.gives)) for name, each in plant.processes.items()],
        "what the lanes carry": [each.carries for each in plant.geography.lanes.values()],
        "where products are delivered": [
            (name, each.delivers) for name, each in plant.geography.outlets.items()
        ],
    }
