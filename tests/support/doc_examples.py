"""Runs the fenced examples of a page, in the working folder."""

import re
import shlex
from pathlib import Path


def blocks(text):
    """Each as its language, its attributes and its content."""
    for match in re.finditer(r"^```(\w+)([^\n]*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        yield match[1], dict(word.split("=") for word in shlex.split(match[2])), match[3]


def save(attributes, content):
    path = Path(attributes.get("title", "model.tea"))
    path.parent.mkdir(exist_ok=True)
    path.write_text(content, encoding=attributes.get("encoding", "utf-8"))
    return path


def run_console(content, cli):
    """Yields each command's result, once its shown lines are found in order."""
    for part in re.split(r"^\$ ", content, flags=re.MULTILINE)[1:]:
        command, *shown = part.splitlines()
        name, *arguments = shlex.split(command)
        assert name == "teablend"
        ran = cli(*arguments, stdin="".join(line[2:] + "\n" for line in shown if line.startswith("> ")))
        rest = ran.out + ran.err
        for line in shown:
            if line != "...":
                assert line in rest, f"`{command}` does not print `{line}`:\n{ran.out}{ran.err}"
                rest = rest[rest.index(line) + len(line) :]
        yield ran
