"""Run by the system's Python, with Debian's python3-getfem: drop-base as GetFEM can state it. See peer.py."""

import json
import sys
import time
from pathlib import Path

import getfem
import numpy as np

folder = Path(sys.argv[1])
given, numbers = np.load(folder / "mesh.npz"), json.loads((folder / "numbers.json").read_text())
getfem.util_trace_level(0)
mesh = getfem.Mesh("empty", 3)
mesh.add_convex(getfem.GeoTrans("GT_PK(3,1)"), given["points"][given["cells"]].transpose(2, 1, 0))
mesh.set_region(1, mesh.outer_faces())
vectors, scalars = getfem.MeshFem(mesh, 3), getfem.MeshFem(mesh, 1)
for space in (vectors, scalars):
    space.set_classical_fem(1)
exact, at_nodes = (getfem.MeshIm(mesh, getfem.Integ(rule)) for rule in ("IM_TETRAHEDRON(2)", "IM_NC(3,1)"))

model = getfem.Model("real")
for name, space in (("v", vectors), ("T", scalars)):
    model.add_fem_variable(name, space)
    model.add_fem_data(f"{name}0", space)
model.add_fem_data("u0", vectors)
for name, value in numbers.items():
    model.add_initialized_data(name, value)
count = scalars.nbdof()

# Linear terms are assembled once.
model.add_linear_term(
    exact,
    "rho/k*v.Test_v + 2*(phi+k*mu)*Sym(Grad_v):Grad_Test_v + (xi+k*lam)*Div_v*Div_Test_v - c*T*Div_Test_v"
    "+ rho*cp/k*T*Test_T + kappa*Grad_T.Grad_Test_T + c*Div_v*Test_T",
)
model.add_source_term(
    exact, "(force + rho/k*v0).Test_v - 2*mu*Sym(Grad_u0):Grad_Test_v - lam*Div_u0*Div_Test_v + rho*cp/k*T0*Test_T"
)
model.add_macro("depth", "(-(X(3)+u0(3)+k*v(3)))")
model.add_macro("speed", "sqrt(sqr(v(1))+sqr(v(2))+1e-8)")
model.add_nonlinear_term(
    at_nodes,
    "-hardness*pos_part(depth)*Test_v(3) - heating*speed*pos_part(depth)/(pos_part(depth)+1e-12)*Test_T"
    "+ Heaviside(-(X(3)+u0(3)))*bound/(1+speed)/speed*(v(1)*Test_v(1)+v(2)*Test_v(2))",
    1,
)

weights, rows = getfem.asm_generic(exact, 1, "Test_T", -1, model, "select output", "T"), []
for _ in range(numbers["steps"]):
    began = time.perf_counter()
    rounds, converged = model.solve("max_res", 1e-7, "max_iter", 40, "lsolver", "mumps", "lsearch", "simplest")
    velocity, temperature = model.variable("v"), model.variable("T")
    model.set_variable("u0", model.variable("u0") + numbers["k"] * velocity)
    model.set_variable("v0", velocity)
    model.set_variable("T0", temperature)
    means = {
        name: (weights @ model.variable(name).reshape(count, -1) / weights.sum()).tolist() for name in ("u0", "v", "T")
    }
    rows.append(
        {
            "seconds": time.perf_counter() - began,
            "rounds": int(rounds),
            "converged": bool(converged),
            "mean_displacement": means["u0"],
            "mean_velocity": means["v"],
            "mean_temperature": means["T"][0],
            "max_temperature": float(temperature.max()),
        }
    )
(folder / "answer.json").write_text(json.dumps(rows))
