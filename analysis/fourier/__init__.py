"""The Fourier route. It is written from lattice phases, and imports nothing from `eady.model` or `eady.mesh`."""
