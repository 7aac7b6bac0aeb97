"""Ground truth: generators, batches, comparisons and verification."""
