"""The shape of the package, as docs/architecture.md gives it."""

import ast
from pathlib import Path

import grimp
import pytest

import reportgen

PACKAGE = Path(reportgen.__file__).parent


def modules_in_a_circle(package):
    """Those that import themselves by way of others. An import inside a function, or for types alone, counts."""
    graph = grimp.build_graph(package, cache_dir=None)
    return {name for name in graph.modules if graph.find_upstream_modules(name) & graph.find_downstream_modules(name)}


def test_no_modules_import_each_other_in_a_circle():
    assert modules_in_a_circle("reportgen") == set()


def test_a_circle_that_closes_inside_a_function_is_found(tmp_path, monkeypatch):
    package = tmp_path / "circular"
    package.mkdir()
    (package / "__init__.py").write_text("")
    (package / "first.py").write_text("import circular.second\n")
    (package / "second.py").write_text("def late():\n    import circular.first\n")
    (package / "outside.py").write_text("import circular.first\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert modules_in_a_circle("circular") == {"circular.first", "circular.second"}


@pytest.mark.parametrize("layer", ["stats", "performance", "diagnosis"])
def test_every_public_function_has_a_docstring(layer):
    bare = []
    for path in (PACKAGE / layer).rglob("*.py"):
        body = ast.parse(path.read_text(encoding="utf-8")).body
        classes = [node for node in body if isinstance(node, ast.ClassDef) and not node.name.startswith("_")]
        for node in [*body, *(member for each in classes for member in each.body)]:
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_") and not ast.get_docstring(node):
                bare.append(f"{path.name}: {node.name}")
    assert bare == []
