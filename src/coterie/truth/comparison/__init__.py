"""Other methods against the ground truth."""
