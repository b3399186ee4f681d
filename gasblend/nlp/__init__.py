"""Local solves of a Pyomo model: derivatives, solvers and duals."""
