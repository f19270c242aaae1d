"""Time steps, the choice of their length, and the solve for the surface pressure."""
