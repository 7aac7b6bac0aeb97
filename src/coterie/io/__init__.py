"""Reading graphs and partitions, and writing results."""
