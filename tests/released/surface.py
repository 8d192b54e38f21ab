"""Lists what a program can rely on. Run with a release installed, it prints that release's `surface.json`."""

import contextlib
import dataclasses
import inspect
import io
import json
from pathlib import Path

import teablend_dsl
from teablend_dsl.commands import run, teablend

HERE = Path(__file__).parent
COMMANDS = [
    "check MODEL",
    "check missing.tea",
    "solve MODEL --explain",
    "solve MODEL --objective carbon --bound cost<=5500",
    "solve MODEL --bound cost<=1",
    "solve MODEL --set order=900",
    "solve MODEL --gamma 2",
    "solve MODEL --time-limit 1e-9",
    "frontier MODEL",
    "compare MODEL --method lh",
    "sweep MODEL --vary order=100,900",
]


def paths(node, before=""):
    if isinstance(node, dict):
        for key, item in node.items():
            yield f"{before}{key}"
            yield from paths(item, f"{before}{key}.")
    elif isinstance(node, list):
        for item in node:
            yield from paths(item, before)


def answer(command):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        code = run([*command.replace("MODEL", str(HERE / "plant.tea")).split(), "--json"])
    document = json.loads(out.getvalue())
    return [f"exit {code}", f"status {document['status']}", *sorted(set(paths(document)))]


def own_and_inherited(kind):
    return {name for base in kind.__mro__ if base.__module__ != "builtins" for name in vars(base)}


def members(thing):
    if dataclasses.is_dataclass(thing):
        yield from (f"{index} {field.name}" for index, field in enumerate(dataclasses.fields(thing)))
    if inspect.isclass(thing):
        yield from (f"is {base.__name__}" for base in thing.__mro__ if base.__module__ == "builtins")
        for name in (name for name in own_and_inherited(thing) if not name.startswith("_")):
            yield name
            yield from (f"{name} {each}" for each in members(getattr(thing, name)))
    elif inspect.isfunction(thing):
        for index, each in enumerate(inspect.signature(thing).parameters.values()):
            yield f"{index} {each.name}" if each.kind == each.POSITIONAL_OR_KEYWORD else each.name


def surface():
    flags = {
        f"flags of {name}": sorted(flag for option in command.params for flag in option.opts if "-" in flag)
        for name in teablend.list_commands(None)
        if (command := teablend.get_command(None, name))
    }
    names = {name: sorted(members(getattr(teablend_dsl, name))) for name in teablend_dsl.__all__}
    return flags | names | {command: answer(command) for command in COMMANDS}


if __name__ == "__main__":
    print(
        "{\n"
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(items)}" for key, items in surface().items())
        + "\n}"
    )
