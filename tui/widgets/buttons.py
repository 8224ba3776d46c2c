"""Buttons that name their key."""

from collections.abc import Iterator, Mapping

from textual.widgets import Button


def primary(label: str, action: str) -> Button:
    return Button(label, "primary", compact=True, action=f"screen.{action}")


def key_buttons(labels: Mapping[str, str]) -> Iterator[Button]:
    """One for each action. None takes the focus, so Enter presses none of them."""
    for action, label in labels.items():
        button = primary(label, action)
        button.id, button.can_focus = action, False
        yield button
