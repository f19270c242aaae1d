"""Ways to the eigenvalues of a wavevector's system."""
