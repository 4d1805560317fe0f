"""What the import rules in pyproject.toml cannot check."""

import ast
from collections import Counter
from pathlib import Path

import pfsp_gpu

PACKAGE = Path(pfsp_gpu.__file__).parent


def class_names(files):
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    return [node.name for node in nodes if isinstance(node, ast.ClassDef)]


def test_only_engines_give_one_name_to_two_classes():
    in_engines = set(PACKAGE.glob("engines/**/*.py"))
    names = class_names(set(PACKAGE.rglob("*.py")) - in_engines)
    assert "Shop" in names
    assert [name for name, count in Counter(names).items() if count > 1] == []
