"""The public library: a thin, stable face on the compiler, whose own types are free to change."""
