"""The modules of the package form layers: none imports itself by way of others."""

import ast
import graphlib
import importlib.util
from pathlib import Path

import pytest

import farkas


def import_order(root):
    """The modules of a package, each after all that it imports, even within a function."""
    paths = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts): path
        for path in root.rglob("*.py*")
        if path.suffix in (".py", ".pyi")
    }
    modules = {name.removesuffix(".__init__") for name in paths}
    graph = {}
    for name, path in paths.items():
        imported = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                source = importlib.util.resolve_name(relative, name.rpartition(".")[0])
                members = [f"{source}.{alias.name}" for alias in node.names]
                imported |= {member if member in modules else source for member in members}
        graph[name.removesuffix(".__init__")] = imported & modules
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_the_package_has_no_import_cycle():
    order = import_order(Path(farkas.__file__).parent)
    assert order.index("farkas._terms") < order.index("farkas._solver") < order.index("farkas")


@pytest.mark.parametrize("line", ["from . import a", "from .a import x", "import package.a"])
def test_a_cycle_is_found_within_a_function(tmp_path, line):
    root = tmp_path / "package"
    root.mkdir()
    (root / "a.py").write_text("from .b import f")
    (root / "b.py").write_text(f"def f():\n    {line}")
    with pytest.raises(graphlib.CycleError):
        import_order(root)
