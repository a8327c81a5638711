"""Derivatives of formulas, by the chain rule."""

import math

from .formula import FUNCTIONS, Call, Term, evaluate, parse

# The partial derivatives of each operation on a and b. At a kink they are those to its right, or their mean.
PARTIALS = {
    "+": ("1", "1"),
    "-": ("1", "-1"),
    "*": ("b", "a"),
    "/": ("1 / b", "-a / b / b"),
    "^": ("b * a^(b - 1)", "a^b * log(a)"),
    "sin": ("cos(a)",),
    "cos": ("-sin(a)",),
    "tan": ("1 + tan(a)^2",),
    "asin": ("1 / sqrt(1 - a^2)",),
    "acos": ("-1 / sqrt(1 - a^2)",),
    "atan": ("1 / (1 + a^2)",),
    "atan2": ("b / (a^2 + b^2)", "-a / (a^2 + b^2)"),
    "sinh": ("cosh(a)",),
    "cosh": ("sinh(a)",),
    "tanh": ("1 - tanh(a)^2",),
    "exp": ("exp(a)",),
    "log": ("1 / a",),
    "sqrt": ("0.5 / sqrt(a)",),
    "abs": ("sign(a)",),
    "sign": ("0",),
    "step": ("0",),
    "min": ("step(b - a)", "1 - step(b - a)"),
    "max": ("step(a - b)", "1 - step(a - b)"),
}


def derivative(term: Term, variable: str) -> Term:
    known: dict[Call, Term] = {}

    def of(part: Term) -> Term:
        if not isinstance(part, Call):
            return float(part == variable)
        if part not in known:
            total: Term = 0.0
            for argument, partial in zip(part.arguments, PARTIALS[part.operation], strict=True):
                outer = _substituted(parse(partial, ("a", "b")), dict(zip("ab", part.arguments, strict=False)))
                total = _simplified("+", total, _simplified("*", outer, of(argument)))
            known[part] = total
        return known[part]

    return of(term)


def as_text(term: Term) -> str:
    if not isinstance(term, Call):
        return term if isinstance(term, str) else f"({term!r})" if term < 0 else repr(term)
    arguments = [as_text(argument) for argument in term.arguments]
    if term.operation in FUNCTIONS:
        return f"{term.operation}({','.join(arguments)})"
    return f"({term.operation.join(arguments)})"


def _substituted(term: Term, values: dict[str, Term]) -> Term:
    if isinstance(term, Call):
        return _simplified(term.operation, *(_substituted(argument, values) for argument in term.arguments))
    return values[term] if isinstance(term, str) else term


def _simplified(operation: str, *arguments: Term) -> Term:
    """Dropping zero terms matters beyond size: their other factor may have no value, as log(a) for a < 0."""
    call = Call(operation, arguments)
    if all(isinstance(argument, float) for argument in arguments) and math.isfinite(value := float(evaluate(call))):
        return value
    match operation, *arguments:
        case ("*", 0.0, _) | ("*", _, 0.0):
            return 0.0
        case ("*", 1.0, other) | ("*" | "/" | "^", other, 1.0) | ("+", 0.0, other) | ("+" | "-", other, 0.0):
            return other
    return call
