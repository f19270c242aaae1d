"""The horizontal operators of each grid, as sums of lattice phases."""
