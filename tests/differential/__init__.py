"""Random problems against independent answers. Each case follows from its seed alone."""
