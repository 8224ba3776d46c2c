"""Numbered stand-ins for what cannot be printed right: the serial number 风-12 becomes [#1]-12.

The same text always gets the same number and another text another, so different names stay
different. The end of a name that is too long is left out in the same way.
"""

import re
from collections.abc import Sequence
from itertools import count

from analysis.errors import Notice
from analysis.report.glyphs import Span, is_mark, is_unprintable, mended, spans_of
from analysis.report.names import Name, split_at

# With more stand-ins than this a name is all brackets, so the last one takes in the others.
_MOST_IN_A_NAME = 3
# Of the length allowed. What is kept of a name that is too long then takes about one line.
_SHARE_KEPT = 0.4
# Enough for the name of a person or a firm, in about one line of the note.
_MOST_CODE_POINTS = 16
# Enough for the user to know which name a warning means.
_LONGEST_QUOTED = 40
_STAND_IN = re.compile(r"\[#\d+\]")


class StandIns:
    """Makes the texts of one document printable, and remembers what it had to replace."""

    def __init__(self, names: Sequence[Name]) -> None:
        self._names = [name for name in names if _is_too_long(name) or _is_unprintable(name)]
        typed = {found for name in names for found in _STAND_IN.findall(name.text)}
        self._unused = (f"[#{n}]" for n in count(1) if f"[#{n}]" not in typed)
        self._given: dict[str, str] = {}
        self._unexplained: list[str] = []
        self.replaced: dict[str, str] = {}
        """For each name or other text that was changed so far, what is printed in its place."""

    def printable(self, text: str, *, keep_lines: bool = False) -> str:
        """Return the text with a stand-in for all that would be printed wrongly.

        A line break becomes a space, unless `keep_lines` is set.
        """
        shown = []
        for index, piece in enumerate(split_at(text, self._names)):
            if index % 2:
                shown.append(self._for_name(piece))
            else:
                lines = piece.split("\n") if keep_lines else [piece]
                shown.append("\n".join(map(self._for_other_text, lines)))
        return "".join(shown)

    def take_explanations(self) -> list[str]:
        """Return what each stand-in that is new since the last call stands for."""
        explanations, self._unexplained = self._unexplained, []
        return explanations

    def notices(self) -> list[Notice]:
        """Return a warning for each name that was replaced, and for any other text that was."""
        known = {name.core for name in self._names}
        affected = [name for name in self._names if name.core in self.replaced]
        affected += [Name("text", text) for text in self.replaced if text not in known]
        return [_notice(name, self.replaced[name.core]) for name in affected]

    def _for_name(self, core: str) -> str:
        if core not in self.replaced:
            text = mended(core)
            end = _kept_length(text, min(n.longest for n in self._names if n.core == core))
            spans = spans_of(text[:end], is_unprintable)
            if len(spans) > _MOST_IN_A_NAME:
                spans[_MOST_IN_A_NAME - 1 :] = [(spans[_MOST_IN_A_NAME - 1][0], spans[-1][1])]
            shown = self._with_stand_ins(text[:end], spans)
            if rest := text[end:]:
                shown += "…" + self._stand_in(rest, "the rest of a long name")
            self.replaced[core] = shown
        return self.replaced[core]

    def _for_other_text(self, text: str) -> str:
        text = mended(text)
        spans = spans_of(text, is_unprintable)
        shown = self._with_stand_ins(text, spans)
        for start, end in spans:
            self.replaced.setdefault(text[start:end], self._given[text[start:end]])
        return shown

    def _with_stand_ins(self, text: str, spans: list[Span]) -> str:
        shown, done = "", 0
        for start, end in spans:
            hidden = text[start:end]
            shown += text[done:start] + self._stand_in(hidden, _code_points(hidden))
            done = end
        return shown + text[done:]

    def _stand_in(self, hidden: str, meaning: str) -> str:
        if hidden not in self._given:
            self._given[hidden] = next(self._unused)
            self._unexplained.append(f"{self._given[hidden]} is {meaning}")
        return self._given[hidden]


def _is_too_long(name: Name) -> bool:
    return len(mended(name.core)) > name.longest


def _is_unprintable(name: Name) -> bool:
    return any(map(is_unprintable, mended(name.core)))


def _kept_length(text: str, longest: int) -> int:
    """Return how many characters of a name are printed. A letter is not cut from its marks."""
    if len(text) <= longest:
        return len(text)
    end = int(_SHARE_KEPT * longest)
    while end and is_mark(text[end]):
        end -= 1
    return end


def _code_points(text: str) -> str:
    listed = " ".join(f"U+{ord(character):04X}" for character in text[:_MOST_CODE_POINTS])
    more = len(text) - _MOST_CODE_POINTS
    return f"{listed} and {more} more" if more > 0 else listed


def _notice(name: Name, shown: str) -> Notice:
    quoted = repr(name.core[:_LONGEST_QUOTED] + "…" * (len(name.core) > _LONGEST_QUOTED))
    if _is_too_long(name):
        fault = f"The {name.kind} {quoted} is too long for the PDF, which shows only its beginning."
    else:
        fault = f"The PDF cannot print the {name.kind} {quoted}, and shows {shown!r} in its place."
    return Notice(
        "name-not-printed",
        f"{fault} Write the report as .html to show it in full.",
        name.text if name.kind == "plane" else None,
    )
