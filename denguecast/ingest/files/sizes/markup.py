"""Finding tags in XML by pattern, which is several times faster than parsing it."""

import re
from html import unescape

PREFIX = rb"(?:[\w.-]++:)?"
# Nothing here backtracks or passes a `<`, so a search stays linear on any input.
ATTRIBUTES = rb"""(?=[\s/>])((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>"""
_ATTRIBUTE = re.compile(rb"""(?<![\w.-])([\w.-]++)\s*+=\s*+("[^"]*+"|'[^']*+')""")


def attributes(written: bytes) -> dict[bytes, str]:
    """By name, less the prefix."""
    return {key: unescape(value[1:-1].decode(errors="replace")) for key, value in _ATTRIBUTE.findall(written)}


def tags(content: bytes, name: bytes) -> list[dict[bytes, str]]:
    return [attributes(written) for written in re.findall(b"<" + PREFIX + name + ATTRIBUTES, content)]
