"""A Pyomo solver that misbehaves on request. Registered here, it travels to the worker."""

from pyomo.contrib.solver.common.factory import SolverFactory


def register(behaviour, name="rogue"):
    """``behaviour(model, **options)`` takes the place of solving. Returns the name."""

    class Rogue:
        config = ("abs_gap",)

        def available(self):
            return True

        def version(self):
            return (1,)

        def solve(self, model, **options):
            return behaviour(model, **options)

    SolverFactory.unregister(name)
    SolverFactory._cls[name], SolverFactory._doc[name] = Rogue, ""
    return name
