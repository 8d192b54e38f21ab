"""Jinja, set up alike for LP files and for pages."""

from pathlib import Path

import jinja2
from jinja2.bccache import Bucket, BytecodeCache

from teablend_dsl.files import cache


class _Cache(BytecodeCache):
    """Jinja's own cache fails on a damaged file."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if content := cache.fetch(_name(bucket)):
            bucket.bytecode_from_string(content)

    def dump_bytecode(self, bucket: Bucket) -> None:
        cache.keep(_name(bucket), bucket.bytecode_to_string())


def _name(bucket: Bucket) -> str:
    return f"{bucket.key}.template"


def environment(folder: Path, escape: bool) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        bytecode_cache=_Cache(),
        autoescape=escape,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
