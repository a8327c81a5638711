"""Formulas that users type. They are parsed against a list of names and never executed as Python."""

import ast
import difflib
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._arrays import Floats

MAX_LENGTH = 4000
MAX_DEPTH = 200

RESPELT = {"^": "**", "θ": "theta", "π": "pi", "−": "-"}
CONSTANTS = {"pi": math.pi, "e": math.e}
# Names in NumPy and JAX.
FUNCTIONS = {
    **{name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh")},
    **{name: name for name in ("exp", "log", "sqrt", "abs", "sign")},
    "step": "heaviside",
    "min": "minimum",
    "max": "maximum",
}
OF_TWO = ("atan2", "min", "max")
OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
OPERATIONS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "power", **FUNCTIONS}


@dataclass(frozen=True, eq=False)
class Call:
    operation: str
    arguments: tuple["Term", ...]


# A number, the name of a variable, or an operation on other terms.
Term = float | str | Call


def evaluate(term: Term, **variables: Floats | float) -> Floats:
    """The term's value, which may hold infinities and NaN: the caller knows how to name the place."""
    known: dict[Call, Any] = {}
    xp = next((each.__array_namespace__() for each in variables.values() if not isinstance(each, float | int)), np)

    def value(part: Term) -> Any:
        if not isinstance(part, Call):
            return variables[part] if isinstance(part, str) else part
        if part not in known:
            arguments = [*map(value, part.arguments), *[1.0] * (part.operation == "step")]
            known[part] = getattr(xp, OPERATIONS[part.operation])(*arguments)
        return known[part]

    with np.errstate(all="ignore"):
        result = xp.asarray(value(term), dtype=float)
    known.clear()  # `value` refers to itself, so the arrays would otherwise wait for the collector
    return result


def variables_in(term: Term) -> Iterator[str]:
    if isinstance(term, str):
        yield term
    elif isinstance(term, Call):
        for argument in term.arguments:
            yield from variables_in(argument)


@lru_cache(maxsize=512)
def parse(formula: float | str, variables: tuple[str, ...]) -> Term:
    """Read a formula of the given variables. A `ValueError` points at the place of a mistake."""
    if not isinstance(formula, str):
        return float(formula)
    if len(formula) > MAX_LENGTH:
        raise ValueError(f"the formula has {len(formula):,} characters; the limit is {MAX_LENGTH:,}")
    return _Parser(formula, variables).read()


class _Parser:
    def __init__(self, formula: str, variables: tuple[str, ...]) -> None:
        self.text = "".join(" " if character.isspace() else character for character in formula).strip()
        self.variables = variables
        # Python's ^ binds too loosely to serve as a power, so it is respelt, and columns are mapped back.
        spelt = [RESPELT.get(character, character) for character in self.text]
        self.source = "".join(spelt)
        self.columns = [at for at, part in enumerate(spelt) for _ in part]

    def read(self) -> Term:
        if not self.text:
            raise ValueError("the formula is empty")
        for at, character in enumerate(self.source):
            if not (character.isascii() and (character.isalnum() or character in " _.,+-*/()")):
                raise self.mistake(f"{character!r} has no meaning in a formula", at)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                tree = ast.parse(self.source, mode="eval")
        except SyntaxError as error:
            at = error.offset - 1 if error.offset else len(self.source)
            cause = error.msg if "never closed" in error.msg or "unmatched" in error.msg else None
            raise self.mistake(cause or "a number, name or operator is missing or misplaced", at) from None
        except (RecursionError, MemoryError):
            raise self.mistake("the formula is nested too deeply", 0) from None
        return self.convert(tree.body, 0)

    def convert(self, node: ast.expr, depth: int) -> Term:
        if depth > MAX_DEPTH:
            raise self.mistake(f"the formula chains more than {MAX_DEPTH} operations", node.col_offset)

        def call(operation: str, *parts: ast.expr) -> Call:
            return Call(operation, tuple(self.convert(part, depth + 1) for part in parts))

        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if abs(number) > 1e308:
                    raise self.mistake("the number is too large", node.col_offset)
                return float(number)
            case ast.Name(id=name) if name in self.variables:
                return name
            case ast.Name(id=name) if name in CONSTANTS:
                return CONSTANTS[name]
            case ast.Name(id=name):
                raise self.unknown("name", name, [*self.variables, *CONSTANTS], node)
            case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
                return call("-" if isinstance(sign, ast.USub) else "+", ast.Constant(0, col_offset=0), operand)
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in OPERATORS:
                return call(OPERATORS[type(operator)], left, right)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name not in FUNCTIONS:
                    raise self.unknown("function", name, list(FUNCTIONS), node)
                wanted = 1 + (name in OF_TWO)
                if len(arguments) != wanted:
                    count = "one argument" if wanted == 1 else "two arguments"
                    raise self.mistake(f"{name} takes {count}", node.col_offset)
                return call(name, *arguments)
            case ast.Tuple():
                raise self.mistake("write decimals with a point, not a comma", self.source.index(","))
        raise self.mistake("only numbers, names, + - * / ^ and functions are allowed", node.col_offset)

    def unknown(self, kind: str, name: str, allowed: list[str], node: ast.expr) -> ValueError:
        nearest = difflib.get_close_matches(name, allowed, n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"allowed here: {', '.join(allowed)}"
        return self.mistake(f"unknown {kind} {name!r} ({hint})", node.col_offset)

    def mistake(self, cause: str, at: int) -> ValueError:
        column = self.columns[at] if at < len(self.columns) else len(self.text)
        start = max(0, column - 30)
        excerpt = f"{'…' * (start > 0)}{self.text[start:column]}▸{self.text[column : column + 30]}"
        return ValueError(f"{cause}, at column {column + 1}: {excerpt}")
