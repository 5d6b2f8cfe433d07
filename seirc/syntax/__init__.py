"""Text to tree, with a source span on every node."""
