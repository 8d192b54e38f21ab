"""The models that ship with teablend, for `init --example`."""

import re
from pathlib import Path

from teablend_dsl.diagnostics import SettingError
from teablend_dsl.diagnostics.phrases import listing, nearest
from teablend_dsl.files.writing import WriteError, write_together


def _folder() -> Path:
    package = Path(__file__).parents[1]
    return package / "models" if (package / "models").is_dir() else package.parent / "models"


def example_names() -> list[str]:
    return sorted(path.stem for path in _folder().glob("*.tea"))


def example_title(name: str) -> str:
    found = re.search(r'^model "([^"]+)"', (_folder() / f"{name}.tea").read_text("utf-8"), re.MULTILINE)
    return found[1] if found else name.replace("_", " ").capitalize()


def example_named(given: str) -> str:
    name, names = given.lower().removesuffix(".tea").replace("-", "_"), example_names()
    if name not in names:
        guess = f"Did you mean `{found}`? " if (found := nearest(name, names)) else ""
        raise SettingError(f"there is no example `{given}`", f"{guess}There are {listing(names, most=50)}.")
    return name


def write_example(name: str, path: Path) -> list[Path]:
    """The model goes to `path`, and its tables beside it. Returns the files."""
    from teablend_dsl.api.inputs import files_of

    model, *tables = files_of(_folder() / f"{name}.tea")
    sources = {path: model} | {path.parent / table.relative_to(_folder()): table for table in tables}
    contents = {target: source.read_bytes() for target, source in sources.items()}
    for target, content in contents.items():
        is_there = target.exists() or target.is_symlink()
        if is_there and not (target.is_file() and target.read_bytes() == content):
            raise WriteError(f"`{target}` already exists", "Choose another folder. `init` never overwrites.")
    write_together(contents, ())
    return list(contents)
