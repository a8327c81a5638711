"""What a run reports besides its unknowns: fields, forces on foundations, and an account of energy."""

from typing import Any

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

    def __init__(self, problem: Problem, state: State, pairs: Pairs, strain_limit: float) -> None:
        mesh, self._strain_limit = problem.mesh, strain_limit
        self._problem, self._initial_temperature = problem, state.temperature
        region = contact_facets(mesh, problem.scene.body[0])
        self._areas = nodal_shares(region, facet_sizes(mesh, region), len(mesh.points))
        self._volumes = (
            np.bincount(mesh.cells.ravel(), np.repeat(mesh.volumes, mesh.dimension + 1)).repeat(4).reshape(-1, 4)
        )
        self._totals, self._powers = dict.fromkeys((*SUPPLIES, *LOSSES), 0.0), None
        self._solution: Solution | None = None
        self.foundation_forces = np.zeros((len(problem.scene.foundation), mesh.dimension))
        problem.solid.deform(0 * state.velocity)
        self._look_at(state, pairs, np.maximum(pairs.depth(pairs.relative(0 * state.velocity)), 0), with_fields=True)
        self._initial_store = sum(self._stores.values())

    def record(self, solution: Solution, with_fields: bool) -> None:
        state, pairs, reaction = solution.state, solution.pairs, solution.reaction
        self._solution = solution
        self._look_at(state, pairs, reaction.depth, with_fields)
        slip = pairs.relative(state.velocity)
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
            "thermal_work": self.survey.thermal_power,
            "viscous_loss": self.survey.viscous_power,
            "friction_loss": -float(np.vdot(reaction.forces, pairs.tangential(slip))),
            "damping_loss": -(reaction.push - undamped) @ along(slip, pairs.normals),
        }
        # Each scheme's own rule: backward Euler takes the end of the step, and BDF2 needs one of second order.
        earlier = self._powers if solution.interval.second_order and self._powers else powers
        for name, power in powers.items():
            self._totals[name] += solution.interval.length * float(power + earlier[name]) / 2
        self._powers = powers  # type: ignore[assignment]

    def remember(self) -> dict[str, Any]:
        return {"totals": self._totals, "powers": self._powers}

    def recall(self, memory: dict[str, Any]) -> None:
        self._totals, self._powers = memory["totals"], memory["powers"]

    def energy(self) -> dict[str, float]:
        gained = sum(self._stores.values()) - self._initial_store
        imbalance = sum(self._totals[name] for name in SUPPLIES) - sum(self._totals[name] for name in LOSSES) - gained
        terms = self._stores | self._totals | {"heat": self._heat, "imbalance": imbalance}
        return {name: terms[name] for name in ENERGY_TERMS}

    def fields(self) -> dict[str, Floats]:
        mesh, nodal = self._problem.mesh, (self.survey.nodal / self._volumes).astype(np.float32)
        pressure, speed, state = np.zeros((3, len(mesh.points)), np.float32)
        force = np.zeros(mesh.points.shape, np.float32)
        if self._solution:
            pairs, reaction = self._solution.pairs, self._solution.reaction
            pressure[:] = np.maximum(pairs.at_nodes(reaction.push[:, None])[:, 0], 0) / np.maximum(self._areas, 1e-300)
            force[:] = pairs.at_nodes(reaction.forces)
            pressed = reaction.push > 0
            holders = pairs.nodes[np.arange(len(pressed)), pairs.shares.argmax(axis=1)][pressed]
            slip = lengths(pairs.tangential(pairs.relative(self._solution.state.velocity))) * ~reaction.sticking
            np.maximum.at(speed, holders, slip[pressed].astype(np.float32))
            state[holders] = np.where(speed[holders] > 0, 1, 2)
        return {
            "von_mises": nodal[:, 0],
            "contact_pressure": pressure,
            "slip_speed": speed,
            "contact_state": state,
            "heat_flux": nodal[:, 1 : 1 + mesh.dimension],
            "contact_force": force,
        }

    def _look_at(self, state: State, pairs: Pairs, depth: Floats, with_fields: bool) -> None:
        problem = self._problem
        self.survey = problem.solid.survey(state.temperature, self._strain_limit, with_fields)
        stored = 0.0
        for foundation, part in pairs.groups():
            depths = np.maximum(depth[part] * (1 + GAUSS_POINTS[:, None]) / 2, TINY)
            stored += float(
                GAUSS_WEIGHTS @ foundation.compliance.curve.value(depths) @ (pairs.weights[part] * depth[part]) / 2
            )
        self._stores = {
            "kinetic": float(np.vdot(state.velocity, problem.momentum(state.velocity)) / 2),
            "elastic": self.survey.elastic_energy,
            "contact": stored,
        }
        self._heat = float(problem.nodal_capacity @ (state.temperature - self._initial_temperature)[:, 0])
