"""The engine has one assignment on a line."""

import ast
from pathlib import Path

ENGINE = Path(__file__).parent.parent / "engine"


def packed_lines(source):
    assignments = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Assign)]
    return [
        node.lineno
        for node in assignments
        if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    ]


def test_no_line_packs_assignments():
    assert packed_lines("a, b = f()\na, b = 1, 2") == [2]
    assert [f"{file}:{line}" for file in ENGINE.rglob("*.py") for line in packed_lines(file.read_text("utf-8"))] == []
