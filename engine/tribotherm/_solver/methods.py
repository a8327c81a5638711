"""The method that a scene asks for."""

from .problem import Problem
from .tangent.default_method import DefaultMethod
from .tangent.system import Method


def method_for(problem: Problem) -> Method:
    match problem.scene.solver.method:
        case "jax":
            from .paper.jax_method import JaxMethod

            return JaxMethod()
        case "powell":
            from .paper.powell import PowellMethod

            return PowellMethod(problem)
    return DefaultMethod()
