"""One implicit step: motion, contact and heat in turn, until all three hold together."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Floats
from .._errors import ConvergenceError
from .._linalg.anderson import Anderson
from .._physics.contact import Pairs
from .._physics.interval import Interval
from .._physics.problem import Problem
from .balance import Balance, Solution, State
from .contact_forces import ContactSolver
from .heat import HeatSolver
from .inverses import Inverter
from .methods import Linearisation, method_for
from .uniqueness import UniquenessWatch

# Heat switches on with contact, and a node on an edge has two faces to choose from. Either could switch for
# ever, so after this many rounds a node that has touched stays touching, and keeps its face.
FREE_SWITCHING_ROUNDS = 8
# The share of the tolerance that contact is first solved to.
CONTACT_MARGIN = 0.25
# Where the matrix depends on the state, it is made again after this many rounds of one step.
ROUNDS_PER_MATRIX = 12
# It is also made again once its age has cost about as many rounds as making it does.
ROUNDS_A_MATRIX_COSTS = 30
MIXING_MEMORY = 20
LOOSENESS = 0.2


class Stepper:
    """Solves steps of one size; it holds their factors."""

    def __init__(
        self, problem: Problem, inverter: Inverter, interval: Interval, temperature: Floats, watch: UniquenessWatch
    ) -> None:
        """For the state that the problem's solid is in."""
        self._problem, self._inverter, self._watch, self._contact = problem, inverter, watch, ContactSolver()
        self._method_with, self._begun_at = method_for(problem, self._contact), (interval, temperature)
        self._linearise(interval)
        self._heat = HeatSolver(problem, inverter, interval, temperature)

    def remember(self) -> dict[str, Any]:
        """The states that its factors were made for, as the rounding of later steps depends on them."""
        return {
            "begun_at": self._begun_at,
            "solid": self._linearised_at,
            "dense": self._motion.flexibility.additions if "flexibility" in vars(self._motion) else [],
            "heat": self._heat.made_at,
            "counts": (self._slow_rounds, self._contact.newton_spell, self._heat.wasted_rounds),
        }

    def recall(self, memory: dict[str, Any]) -> None:
        """It must have been made with the solid as it is in `memory`."""
        for nodes in memory["dense"]:
            self._motion.flexibility.add(nodes)
        self._heat.factorize(*memory["heat"])
        self._slow_rounds, self._contact.newton_spell, self._heat.wasted_rounds = memory["counts"]

    def solve(self, interval: Interval, last: State, before_last: State) -> Solution:
        balance, solid = Balance(self._problem, self._heat, interval, last, before_last), self._problem.solid
        if self._slow_rounds > ROUNDS_A_MATRIX_COSTS:
            self._linearise(interval)
        self._motion.follow_bending()
        trial, margin, imbalances = balance.first_trial, CONTACT_MARGIN, []
        # Heat and nonlinear forces answer each correction with a new imbalance. Mixing the sums of
        # the corrections given foresees that, and converges even where plain alternation would not.
        mixer, given = Anderson(MIXING_MEMORY), np.zeros_like(trial.load)
        *expected, allowed = last.imbalances or (0.0,)
        history: list[float] = []
        if allowed and not self._motion.is_delicate:
            trial = replace(trial, contact_target=_contact_target(margin * allowed, expected))
        for rounds in range(1, self._problem.scene.solver.max_iterations + 1):
            velocity, forces = self._motion.in_own_frame(self._method.improve, trial)
            verdict = balance.judge(velocity, forces, self._motion, settled=rounds > FREE_SWITCHING_ROUNDS)
            errors = verdict.errors
            if not np.isfinite(list(errors.values())).all():
                raise ConvergenceError(
                    f"The step to t = {interval.time:.6g} overflowed. "
                    "Check the sizes and units of the loads and the material."
                )
            history.append(errors["motion"] * verdict.allowed)
            if max(errors.values()) <= 1:
                if solution := balance.accepted(verdict, history):
                    self._watch.examine(
                        solution.pairs, solution.reaction.forces, self._motion, self._heat, interval.time
                    )
                    return solution
                margin /= 2

            imbalances.append(history[-1])
            self._slow_rounds += rounds >= 3 and errors["motion"] > max(1, errors["contact"]) and not solid.is_linear
            if errors["motion"] > 1 and self._is_stale(imbalances):
                self._linearise(interval)
                mixer, imbalances = Anderson(MIXING_MEMORY), []
            elif (
                solid.is_corotational and rounds > 1 and not 0.02 < imbalances[-1] / (imbalances[-2:][0] + 1e-300) < 10
            ):
                mixer = Anderson(
                    MIXING_MEMORY
                )  # a turn strains a stiff body by its square, which mixing cannot foresee
            load = np.zeros_like(velocity)
            # On a stiff body, correcting an imbalance that is only rounding would upset the contact again.
            if errors["motion"] > 0.5:
                load = mixer.next(given + verdict.unbalanced, verdict.unbalanced) - given
                given = given + load
            target: float | None = margin * verdict.allowed
            if not self._motion.is_delicate:
                target = _contact_target(
                    margin * verdict.allowed, [min(each, history[-1] / 10) for each in expected[rounds:]]
                )
            elif errors["contact"] <= margin:
                target = None
            trial = balance.trial(velocity, forces, load, target, verdict.allowed)
        worst = max(errors, key=lambda name: errors[name])
        raise ConvergenceError(
            f"The step to t = {interval.time:.6g} did not converge: after {rounds} iterations the {worst} imbalance "
            f"was still {max(1, errors[worst]):.3g} times what the tolerance allows. Try a smaller time step."
        )

    def examine_whole_region(self, pairs: Pairs) -> None:
        self._watch.clear_if_safe(replace(pairs, step=self._motion.step), self._motion, self._heat)

    def _is_stale(self, imbalances: list[float]) -> bool:
        solid = self._problem.solid
        diverging = imbalances[-1] > 3 * min(imbalances) and not solid.is_corotational
        return not solid.is_linear and (len(imbalances) >= ROUNDS_PER_MATRIX or diverging)

    def _linearise(self, interval: Interval) -> None:
        self._motion = Linearisation(self._problem, self._inverter, interval.step)
        self._linearised_at = self._problem.solid.remember()
        self._method, self._slow_rounds = self._method_with(self._motion), 0


def _contact_target(final: float, expected: list[float]) -> float:
    """Contact need be no more exact than the motion is `expected` to be after this round, going by the last step."""
    return max(final, LOOSENESS * expected[0]) if len(expected) > 1 else final
