"""Methods that search without proof: one module per algorithm."""
