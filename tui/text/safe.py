"""Text that is safe to show."""

import re

from analysis.report.wording import reading_text

__all__ = ["harmless", "reading_text"]


def harmless(text: str) -> str:
    """Without control characters, so that a name from a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
