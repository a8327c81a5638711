"""Whether a step whose equations hold is also physical. A scheme can make energy, or cool a body below its bath."""

import numpy as np

from .._arrays import Floats
from .._fem.state import State, Step
from .energy import Energy
from .iterate import Iterate
from .problem import Problem

# No scheme of finite order keeps energy exactly. A part may be this share of its stored energy above its lowest.
SURPLUS = 1e-3
# In a step that the scheme resolves, its error is a small share of the energy that changes hands, or of that of spin
# and vibration, whose slow loss in rolling is no impact.
GROSS_GAIN = 0.1
UNRESOLVED = 0.25
UNRESOLVED_OF_SPIN = 0.01
# A new extreme counts from this share of the absolute temperature, which is above the warmth of a vibration.
OVERSHOOT = 1e-6


def gains_energy(problem: Problem, step: Step, iterate: Iterate, new: Energy, last: Energy, before: Energy) -> bool:
    stored = np.maximum(new.stores.sum(axis=0), last.stores.sum(axis=0))
    allowed = _uncertainty(problem, step, iterate) + SURPLUS * stored + GROSS_GAIN * _turnover(new, last)
    allowed += _work_error(new, last, before)
    return bool((new.unsupplied - last.unsupplied > allowed).any())


def is_unresolved(problem: Problem, step: Step, iterate: Iterate, new: Energy, last: Energy, before: Energy) -> bool:
    """In contact. A scheme that extrapolates the past would turn such an impact into a bounce of its own making."""
    uncertainty = _uncertainty(problem, step, iterate)
    stored = np.maximum(new.stores.sum(axis=0), last.stores.sum(axis=0))
    gaining = (new.unsupplied - last.unsupplied > uncertainty + _work_error(new, last, before)) & (
        new.surplus > SURPLUS * stored
    )
    spin = last.stores.sum(axis=0) - last.translation
    allowed = uncertainty + UNRESOLVED * _turnover(new, last) + UNRESOLVED_OF_SPIN * spin
    jolted = np.abs(new.unspent - last.unspent) > allowed
    return bool(((gaining | jolted) & (new.in_contact | last.in_contact | before.in_contact)).any())


def overshoots(problem: Problem, step: Step, state: State) -> bool:
    """Whether the coldest node has become colder though heat flows into it, or the same for the hottest."""
    if not problem.heat_storage.lumped:
        return False  # a consistent capacity dips under every scheme
    for part in problem.parts:
        new, old, base = (each.temperature[part.nodes, 0] for each in (state, step.start, step.base))
        margin = OVERSHOOT * (abs(problem.absolute_temperature) + np.ptp(old))
        for sign in (1, -1):
            node = (sign * new).argmax()
            is_held = problem.held_temperatures.fixed[part.nodes][node, 0]
            if not is_held and (sign * old).max() + margin < sign * new[node] < sign * base[node]:
                return True
    return False


def _work_error(new: Energy, last: Energy, before: Energy) -> Floats:
    """Work is summed by the rectangle rule, which errs by up to the change of power from step to step."""
    return np.abs(new.driven_work - 2 * last.driven_work + before.driven_work)


def _turnover(new: Energy, last: Energy) -> Floats:
    return np.abs(new.terms - last.terms).sum(axis=0)


def _uncertainty(problem: Problem, step: Step, iterate: Iterate) -> Floats:
    """The work of the imbalance that the step was allowed, and the rounding of the totals."""
    parts = problem.parts
    way = step.interval.length * parts.norms(parts.total(iterate.state.velocity))
    grain = np.finfo(float).eps * parts.sizes * np.sqrt(len(problem.mesh.points))
    return iterate.balance.allowed * (way + grain)
