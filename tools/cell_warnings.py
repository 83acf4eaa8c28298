"""The library's warnings in a cell's output, without the file and line that Python puts around them."""

import re

TAG = "warns"  # a cell with this tag must warn, and no other may
_WARNING = re.compile(r"^.+:\d+: (CpueWarning: .+)\n(?:  .*\n)?", re.MULTILINE)


def library_warnings(stderr: str) -> list[str]:
    """Each warning's text. There are none if anything else was written too."""
    return [] if _WARNING.sub("", stderr).strip() else _WARNING.findall(stderr)
