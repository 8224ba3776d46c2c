"""Figures and reports. Loads matplotlib only when one is drawn.

`document` says what a report holds, as the plain text and figures of `blocks`. `pdf` and `html`
lay that out, and `write` chooses between them. `names` lists what the user has typed. A browser
shows any script, but a PDF and a figure show only what `glyphs` allows, so `stand_ins` replaces
the rest and warns of it.
"""

from analysis.report.write import write_report

__all__ = ["write_report"]
