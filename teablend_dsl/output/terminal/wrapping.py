"""Wraps text by the cells that it takes on a terminal, where one character may take two or none."""

import re

from rich.cells import cell_len, chop_cells


def wrapped(text: str, width: int) -> list[str]:
    """It breaks at spaces, and within a word only if that is longer than a line."""
    lines, taken = [""], 0
    for word in re.findall(r"\s*\S+\s*", text):
        if taken + cell_len(word.rstrip()) <= width:
            lines[-1] += word
            taken += cell_len(word)
        else:
            pieces = chop_cells(word.rstrip(), width)
            pieces[-1] += word[len(word.rstrip()) :]
            lines, taken = [*filter(None, lines), *pieces], cell_len(pieces[-1])
    return [line.rstrip() for line in lines]
