"""An underscore means: not for other modules. import-linter holds the order of the folders."""

import ast

from tests.support import ROOT

SOURCES = [
    p for top in ("analysis", "calibration", "rig", "tui") for p in (ROOT / top).rglob("*.py")
]


def private(name):
    return name.startswith("_") and not name.startswith("__")


def borrowed(tree):
    """Private names that a module uses and does not define. A subclass may use its parent's."""
    nodes = list(ast.walk(tree))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    inner = [a for a in attributes if ast.unparse(a.value) in ("self", "super()")]
    own = {getattr(node, "name", "") for node in nodes if not isinstance(node, ast.alias)}
    own |= {a.attr for a in inner if isinstance(a.ctx, ast.Store)}
    used = {a.attr for a in attributes if a not in inner}
    used |= {node.name for node in nodes if isinstance(node, ast.alias)}
    return sorted(filter(private, used - own))


def test_the_rule_finds_what_it_is_for():
    code = "from a import _b, c\nclass D:\n def _e(self): self._f = self._g + x._f + x._e + x._h"
    assert borrowed(ast.parse(code)) == ["_b", "_h"]


def test_no_module_uses_anothers_private_names():
    found = {path: borrowed(ast.parse(path.read_text("utf-8"))) for path in SOURCES}
    assert {path: names for path, names in found.items() if names} == {}
    assert [path for path in SOURCES if any(map(private, path.relative_to(ROOT).parts))] == []
