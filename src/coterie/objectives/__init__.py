"""What a solution is worth, and whether it is allowed: exact arithmetic, no solver."""
