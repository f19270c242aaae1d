"""The problem with no error in x, y, z or t, and no dissipation: the true growth."""
