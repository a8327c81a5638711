"""Formulas without a variable. The scene would take them in SI units, so the window works them out first."""

import ast
import math
import warnings
from typing import Any

import numpy as np

MAX_LENGTH = 4000
RESPELT = str.maketrans({"^": "**", "π": "pi", "−": "-", "\xa0": " "})
CONSTANTS = {"pi": math.pi, "e": math.e}
OF_ONE: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "abs", "sign")},
    "step": lambda value: np.heaviside(value, 1.0),
}
OF_TWO: dict[str, Any] = {"atan2": np.atan2, "min": np.minimum, "max": np.maximum}
OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}


def worked_out(text: str) -> float | None:
    """The value of arithmetic, which may be infinite or NaN, and `None` for any other text."""
    if len(text) > MAX_LENGTH or "#" in text:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.translate(RESPELT).split()), mode="eval")
        with np.errstate(all="ignore"):
            return float(_value(tree.body))
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        return None


def number_if_constant(value: Any) -> Any:
    """A value, vector or matrix, with its arithmetic replaced by numbers."""
    if isinstance(value, list):
        return [number_if_constant(entry) for entry in value]
    number = worked_out(value) if isinstance(value, str) else None
    return number if number is not None and math.isfinite(number) else value


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name(id=name) if name in CONSTANTS:
            return CONSTANTS[name]
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
            return 0.0 - _value(operand) if isinstance(sign, ast.USub) else _value(operand)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in OPERATORS:
            return OPERATORS[type(operator)](_value(left), _value(right))
        case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in OF_ONE:
            return OF_ONE[name](_value(only))
        case ast.Call(func=ast.Name(id=name), args=[first, second], keywords=[]) if name in OF_TWO:
            return OF_TWO[name](_value(first), _value(second))
    raise ValueError("not arithmetic")
