"""Branch-and-price for the persistence partition. docs/methods/persistence.md is the guide."""
