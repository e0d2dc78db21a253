"""Words of a command that we suggest, so that it can be pasted into the user's own shell."""

import re
import shlex
import sys

COMMAND = "  shillscope load "  # starts the last line of a refusal that has a command to paste


def quoted(word: str, windows: bool = sys.platform == "win32") -> str:
    if not windows:
        return shlex.quote(word)
    if re.fullmatch(r"\w[\w.:\\/=+-]*", word):
        return word
    # Double quotes serve both cmd and PowerShell, unless one of them would expand something inside.
    if not re.search(r'["“”„$`%!]|\\$', word):
        return f'"{word}"'
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
