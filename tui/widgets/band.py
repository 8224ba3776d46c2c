"""The machine's state in words, on a bar that fills as the run goes on."""

from textual.content import Content
from textual.widget import Widget


class Band(Widget):
    def __init__(self) -> None:
        super().__init__()
        self.words, self._filled = "", -1

    def show(self, words: str, kind: str, progress: float | None = None) -> None:
        """`kind` is the class that gives it its colour."""
        filled = -1 if progress is None else round(min(max(progress, 0), 1) * self.size.width)
        if (words, filled) != (self.words, self._filled) or not self.has_class(kind):
            self.words, self._filled = words, filled
            if not self.has_class(kind):
                self.set_classes(kind)
            self.refresh()

    def render(self) -> Content:
        width, label = self.size.width, f" {self.words} "
        bar = " " * width if self._filled < 0 else ("█" * self._filled).ljust(width, "░")
        start = max(0, (width - len(label)) // 2)
        return Content(bar[:start] + label + bar[start + len(label) :])
