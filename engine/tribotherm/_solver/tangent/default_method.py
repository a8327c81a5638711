"""The fast method: by the factor if there is one, and otherwise by multigrid."""

from ..._linalg.cholesky import Cholesky
from .contact_solver import ContactSolver
from .factored import FactoredSolver
from .iterative import IterativeSolver
from .system import Tangent, TangentSolver


class DefaultMethod:
    separates_rigid_modes = True
    needs_all_points = False

    def solver_for(self, tangent: Tangent) -> TangentSolver:
        inverse = tangent.inverse()
        if isinstance(inverse, Cholesky):
            return FactoredSolver(inverse, tangent.fixed, ContactSolver())
        return IterativeSolver(inverse)
