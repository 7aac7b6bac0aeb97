"""Graph in, Pyomo model out. Nothing is solved here."""
