"""Proofs by a Pyomo model and a MILP solver, whose verdict is then checked."""
