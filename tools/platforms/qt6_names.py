"""Check that PyQt6 has every Qt name that the plugin uses: python qt6_names.py FOLDER

It checks what is imported from qgis.PyQt, and the attributes that follow such a name, as in
`Qt.AlignmentFlag.AlignLeft`. It also finds calls of methods that Qt 6 has removed.
"""

import ast
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

# QGIS keeps these importable from their modules of Qt 5.
_MOVED = {"QtWidgets": ("QAction", "QActionGroup", "QShortcut", "QUndoCommand", "QUndoStack")}
# QGIS adds these to PyQt6.
_ADDED = ("NULL", "QVariant")
_REMOVED_METHODS = {"exec_", "print_", "toTime_t", "setMargin", "delta", "posF", "globalPosF"}


def faults(source: str) -> Iterator[tuple[int, str]]:
    nodes, imported = list(ast.walk(ast.parse(source))), dict[str, Any]()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("PyQt"):
            yield node.lineno, f"import from qgis.PyQt, and not from {node.module}"
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt."):
            module = str(node.module).removeprefix("qgis.PyQt.")
            for alias in (alias for alias in node.names if alias.name not in _ADDED):
                home = "QtGui" if alias.name in _MOVED.get(module, ()) else module
                found = getattr(import_module(f"PyQt6.{home}"), alias.name, None)
                imported[alias.asname or alias.name] = found
                if found is None:
                    yield node.lineno, f"{module} has no {alias.name}"
    for node in (node for node in nodes if isinstance(node, ast.Attribute)):
        first, *rest = ast.unparse(node).split(".")
        owner = imported.get(first)
        for name in rest[:-1]:
            owner = getattr(owner, name, None)
        if node.attr in _REMOVED_METHODS or (owner is not None and not hasattr(owner, node.attr)):
            yield node.lineno, f"Qt 6 has no {ast.unparse(node)}"


if __name__ == "__main__":
    assert len([*faults("from qgis.PyQt.QtCore import Qt, QRegExp; Qt.AlignLeft")]) == 2
    files = sorted(Path(sys.argv[1]).rglob("*.py"))
    found = [
        f"{path}:{line}: {fault}"
        for path in files
        for line, fault in faults(path.read_text(encoding="utf-8"))
    ]
    print("\n".join(found) or f"PyQt6 has every Qt name in {len(files)} files.")
    sys.exit(bool(found) or not files)
