"""IR to results, one question a file."""
