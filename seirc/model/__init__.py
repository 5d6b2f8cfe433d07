"""Tree to a checked, immutable IR."""
