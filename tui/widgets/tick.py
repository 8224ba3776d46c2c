"""A checkbox whose state shows without colour."""

from textual.content import Content
from textual.widgets import Checkbox


class Tick(Checkbox):
    """Textual's own has its X in both states, and changes only the colour."""

    def __init__(self, label: str, value: bool = False, *, compact: bool = True) -> None:
        super().__init__(label, value, compact=compact)

    @property
    def _button(self) -> Content:
        return Content("[x]" if self.value else "[ ]")
