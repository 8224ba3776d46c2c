"""Slips that can mean only one thing are read as they were meant. Lines keep their numbers."""

import re

from analysis.files.toml_scan import PATH_KEYS, Token, replaced, tokens

_ESCAPES = re.compile(r'(?:[^\\]|\\[btnfr"\\]|\\u[0-9a-fA-F]{4}|\\U000[0-9a-fA-F]{5})*')
# No path holds a tab or a line end, so there `\t` and `\n` begin a name.
_ESCAPES_OF_A_PATH = re.compile(r'(?:[^\\]|\\["\\]|\\u(?!00[01])[0-9a-fA-F]{4})*')
# Not I, which in a note is likelier a plane before a line end.
_DRIVE = re.compile(r"(?<!\w)[C-HJ-Z]:\\\w")


def mended(text: str) -> str:
    """With Windows paths, and with `{ }` wrapped over lines, as TOML has them."""
    if "\\" not in text and "{" not in text:
        return text
    found = list(tokens(text))
    paths = [(token, _with_backslashes(token)) for token in found if token.kind == "text"]
    return replaced(text, paths + _unwrapped(found))


def _with_backslashes(token: Token) -> str:
    inner = token.text[1:-1]
    if token.text.startswith(("'", '"""')):
        return token.text
    is_path = token.key in (*PATH_KEYS, "port") or _DRIVE.search(inner)
    if (_ESCAPES_OF_A_PATH if is_path else _ESCAPES).fullmatch(inner):
        return token.text
    inner = inner.replace("\\", "/" if token.key in PATH_KEYS else "\\\\")
    return '"{}"'.format(inner.replace('"', '\\"'))


def _unwrapped(found: list[Token]) -> list[tuple[Token, str]]:
    """The line ends and comments within braces go behind them. An unclosed brace is left alone."""
    changes: list[tuple[Token, str]] = []
    pending: list[tuple[Token, str]] = []
    depth, moved, last = 0, "", None
    for token in found:
        if token.kind == "break":
            if token.inside == "{":
                pending.append((token, " "))
                moved += token.text if token.text == "\n" else f" {token.text}"
            continue
        if token.kind == "open" and token.text == "{":
            depth += 1
        elif token.kind == "key" and depth and last and last.kind not in ("open", "comma"):
            pending.append((token, f", {token.text}"))
        elif token.kind == "close" and token.inside == "{":
            depth -= 1
            if last and last.kind == "comma":
                pending.append((last, ""))
            if not depth:
                changes += [*pending, (token, "}" + moved)] if token.text == "}" else []
                pending, moved = [], ""
        last = token
    return changes
