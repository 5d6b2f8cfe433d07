"""A compiler for epidemic models."""
