"""What a run reports besides its unknowns: fields, forces on foundations, and an account of energy."""

import numpy as np

from .._arrays import Floats
from .._frame import ENERGY_TERMS
from .._mesh.mesh import nodal_shares
from .._physics.contact import Pairs, along, lengths
from .._physics.problem import Problem
from .._physics.regions import contact_facets, facet_sizes
from .._scene.curves import TINY
from .balance import Solution, State

GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)
SUPPLIES = ("load_work", "support_work", "foundation_work", "thermal_work")
LOSSES = ("viscous_loss", "friction_loss", "damping_loss")


class Accounts:
    """Every term is computed on its own, so their imbalance shows what the time scheme has lost."""

    def __init__(self, problem: Problem, state: State, pairs: Pairs) -> None:
        mesh = problem.mesh
        self._problem, self._initial_temperature = problem, state.temperature
        region = contact_facets(mesh, problem.scene.body[0])
        self._areas = nodal_shares(region, facet_sizes(mesh, region), len(mesh.points))
        self._volumes = problem.cell_shares @ mesh.volumes
        self._totals, self._powers = dict.fromkeys((*SUPPLIES, *LOSSES), 0.0), None
        self._solution: Solution | None = None
        self.foundation_forces = np.zeros((len(problem.scene.foundation), mesh.dimension))
        self._look_at(state, pairs, np.maximum(pairs.depth(pairs.relative(0 * state.velocity)), 0), at_rest=True)
        self._initial_store = sum(self._stores.values())

    def record(self, solution: Solution) -> None:
        state, pairs, reaction = solution.state, solution.pairs, solution.reaction
        self._solution = solution
        self._look_at(state, pairs, reaction.depth)
        slip, volumes = pairs.relative(state.velocity), self._problem.mesh.volumes
        undamped = np.zeros_like(reaction.push)
        for index, (foundation, part) in enumerate(pairs.groups()):
            self.foundation_forces[index] = -reaction.forces[part].sum(axis=0)
            damps = foundation.compliance.rate_factor
            undamped[part] = (
                pairs.weights[part] * foundation.compliance.curve.value(reaction.depth[part])
                if damps
                else reaction.push[part]
            )
        powers = {
            "load_work": np.vdot(solution.loads, state.velocity),
            "support_work": np.vdot(solution.support_forces, state.velocity),
            "foundation_work": np.vdot(reaction.forces, pairs.carried),
            "thermal_work": volumes @ along(self._thermal, self._rate),
            "viscous_loss": volumes @ along(self._viscous, self._rate),
            "friction_loss": -float(np.vdot(reaction.forces, pairs.tangential(slip))),
            "damping_loss": -(reaction.push - undamped) @ along(slip, pairs.normals),
        }
        # Each scheme's own rule: backward Euler takes the end of the step, and BDF2 needs one of second order.
        earlier = self._powers if solution.interval.second_order and self._powers else powers
        for name, power in powers.items():
            self._totals[name] += solution.interval.length * float(power + earlier[name]) / 2
        self._powers = powers  # type: ignore[assignment]

    def energy(self) -> dict[str, float]:
        gained = sum(self._stores.values()) - self._initial_store
        imbalance = sum(self._totals[name] for name in SUPPLIES) - sum(self._totals[name] for name in LOSSES) - gained
        terms = self._stores | self._totals | {"heat": self._heat, "imbalance": imbalance}
        return {name: terms[name] for name in ENERGY_TERMS}

    def fields(self, time: float) -> dict[str, Floats]:
        problem, mesh = self._problem, self._problem.mesh
        xx, yy, zz, yz, xz, xy = (self._elastic + self._viscous - self._thermal).T
        mises = np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (yz * yz + xz * xz + xy * xy))
        slopes = np.einsum("nc,ncj->nj", self._temperature.take(mesh.cells), problem.elements.gradients)
        conducted = np.einsum(
            "nij,nj->ni", np.broadcast_to(problem.conductivity[:, 0, :, 0], (*slopes.shape, mesh.dimension)), slopes
        )
        if problem.conduction_multiplier:
            conducted *= problem.conduction_multiplier.at(along(slopes, conducted), time)[:, None]
        nodal = (
            problem.cell_shares
            @ (np.column_stack([mises, -problem.solid.turned(conducted)]) * mesh.volumes[:, None])
            / self._volumes[:, None]
        )
        pressure, speed, state = np.zeros((3, len(mesh.points)))
        if self._solution:
            pairs, reaction = self._solution.pairs, self._solution.reaction
            pressure = np.maximum(pairs.at_nodes(reaction.push[:, None])[:, 0], 0) / np.maximum(self._areas, 1e-300)
            pressed = reaction.push > 0
            holders = pairs.nodes[np.arange(len(pressed)), pairs.shares.argmax(axis=1)][pressed]
            slip = lengths(pairs.tangential(pairs.relative(self._solution.state.velocity))) * ~reaction.sticking
            np.maximum.at(speed, holders, slip[pressed])
            state[holders] = np.where(speed[holders] > 0, 1, 2)
        fields = {
            "von_mises": nodal[:, 0],
            "contact_pressure": pressure,
            "slip_speed": speed,
            "contact_state": state,
            "heat_flux": nodal[:, 1:],
        }
        return {name: values.astype(np.float32) for name, values in fields.items()}

    def _look_at(self, state: State, pairs: Pairs, depth: Floats, at_rest: bool = False) -> None:
        problem, solid = self._problem, self._problem.solid
        if at_rest:
            solid.deform(0 * state.velocity)
        self.strain, self._rate = solid.strains()
        self._elastic, self._viscous = solid.elastic_stress(self.strain), solid.viscous_stress(self._rate)
        self._thermal, self._temperature = solid.thermal_stress(state.temperature), state.temperature[:, 0]
        stored = 0.0
        for foundation, part in pairs.groups():
            depths = np.maximum(depth[part] * (1 + GAUSS_POINTS[:, None]) / 2, TINY)
            stored += float(
                GAUSS_WEIGHTS @ foundation.compliance.curve.value(depths) @ (pairs.weights[part] * depth[part]) / 2
            )
        self._stores = {
            "kinetic": float(np.vdot(state.velocity, problem.momentum(state.velocity)) / 2),
            "elastic": float(problem.mesh.volumes @ along(self.strain, self._elastic) / 2),
            "contact": stored,
        }
        self._heat = float(problem.nodal_capacity @ (state.temperature - self._initial_temperature)[:, 0])
