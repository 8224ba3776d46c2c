"""Find the values in text that is meant as TOML, even where a parser would give up."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

Kind = Literal["bare", "text", "open", "close", "comma", "break", "key"]

PATH_KEYS = ("recording", "job", "slow_roll")
_SPACE = re.compile(r"[ \t]*")
_BREAK = re.compile(r"(?:#.*)?\n|#.*")
_KEY = re.compile(r"""((?:"[^"\n]*"|'[^'\n]*'|[^\n=#"'{}\[\],])+)=""")
_TEXT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|'[^'\n]*'|"(?:\\[^\n]|[^"\\\n])*"(?![^\s,\]}#])'''
    # A folder's path may end in a backslash.
    r'|"[^"\n]*"',
    re.DOTALL,
)
# A comma between digits stays in the value, unless a key such as `2 =` follows it.
_BARE_INSIDE = re.compile(r"(?:[^\n#,;\]}]|(?<=\d),(?=\d)(?![\w-]*\s*=))+")
_REST = re.compile(r"[^\n#]+")


class Token(NamedTuple):
    kind: Kind
    start: int
    text: str
    key: str
    """Whose value it is, or is a part of."""
    inside: str
    """The innermost open bracket. A bracket lies inside itself."""

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokens(text: str) -> Iterator[Token]:
    """All but spaces, the tables' headings, and what cannot be made out."""
    at, key, wants_key = 0, "", True
    brackets: list[tuple[str, str]] = []
    while (at := _end(_SPACE, text, at)) < len(text):
        sign, inside = text[at], brackets[-1][0] if brackets else ""
        kind: Kind | None
        if sign in "#\n":
            kind, end = "break", _end(_BREAK, text, at)
            wants_key = wants_key or not inside
        elif inside and sign in "]}":
            kind, end, key = "close", at + 1, brackets.pop()[1]
            wants_key = not brackets or brackets[-1][0] == "{"
        elif inside and sign in ",;":
            kind, end = "comma", at + 1
        elif wants_key and (found := _KEY.match(text, at)):
            kind, end, wants_key = "key", found.end(), False
            key = found[1].rpartition(".")[2].strip(" \t\"'")
        elif wants_key:
            kind, end = None, _end(_REST, text, at)
        elif sign in "[{":
            brackets.append((sign, key))
            kind, end, inside, wants_key = "open", at + 1, sign, sign == "{"
        else:
            kind, end, wants_key = "text", _end(_TEXT, text, at), inside != "["
            if end == at:
                value = text[at : _end(_BARE_INSIDE if inside else _REST, text, at)]
                kind, end = "bare", at + len(value.rstrip(" \t"))
        if kind:
            yield Token(kind, at, text[at:end], key, inside)
        at = end


def replaced(text: str, changes: list[tuple[Token, str]]) -> str:
    parts, at = [], 0
    for token, new in sorted(changes, key=lambda change: change[0].start):
        parts += [text[at : token.start], new]
        at = token.end
    return "".join([*parts, text[at:]])


def _end(pattern: re.Pattern[str], text: str, at: int) -> int:
    return found.end() if (found := pattern.match(text, at)) else at
