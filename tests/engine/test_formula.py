import math
import re

import numpy as np
import pytest

from tribotherm._scene.calculus import as_text, derivative
from tribotherm._scene.formula import FUNCTIONS, OF_TWO, evaluate, parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("48 * (0.25 - (x - 0.5)**2)", -96),
        ("1 + 2*x^3", 17),
        ("-x^2", -4),
        ("2^3^2", 512),
        (" sin(pi / x)\n + e", 1 + math.e),
        ("max(x, 3) - min(abs(-x), 1e-1)", 2.9),
        ("step(x - 2) + step(x - 3)", 1),
        ("9^9^9^9", math.inf),
    ],
)
def test_value(text, value):
    assert evaluate(parse(text, ("x",)), x=2.0) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x^2 + yy", "unknown name 'yy' (allowed here: x, pi, e), at column 7: x^2 + ▸yy"),
        ("sine(x)", "did you mean 'sin'?"),
        ("2 * (x + 1", "never closed, at column 5"),
        ("2 x", "missing or misplaced"),
        ("max(x)", "max takes two arguments"),
        ("0,5 * x", "a point, not a comma, at column 2"),
        ("", "empty"),
        ("1e999", "too large"),
        ("x" + "+x" * 300, "more than 200 operations"),
        ("(" * 500 + "x" + ")" * 500, "column"),
        ("1" * 5000, "the limit is 4,000"),
    ],
)
def test_mistake_is_pointed_at(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        parse(text, ("x",))


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "exec(x)",
        "lambda: 1",
        "[x]",
        "x if x else x",
        "sin(*x)",
        "True",
        "1j",
        "x // 2",
        "sin",
    ],
)
def test_python_is_not_a_formula(text):
    with pytest.raises(ValueError, match="at column"):
        parse(text, ("x",))


@pytest.mark.parametrize("operation", [*FUNCTIONS, "+", "-", "*", "/", "^"])
def test_derivative_matches_a_difference_quotient(operation):
    first, second = "(0.3*x^2 + 0.1)", "(1.2 - x)"
    text = f"{operation}({first}, {second})" if operation in OF_TWO else f"{operation}{first}"
    term = parse(text if operation in FUNCTIONS else f"{first} {operation} {second}", ("x",))
    x, slope = np.array([-0.7, 0.4, 1.1]), parse(as_text(derivative(term, "x")), ("x",))
    quotient = (evaluate(term, x=x + 1e-6) - evaluate(term, x=x - 1e-6)) / 2e-6
    assert np.allclose(evaluate(slope, x=x), quotient, atol=1e-7)


def test_derivative_of_a_power_of_a_negative_number():
    assert evaluate(derivative(parse("x^4", ("x",)), "x"), x=-2.0) == -32
