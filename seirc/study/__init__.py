"""Whatever runs a generated simulator: runs, sweeps, fits and plots."""
