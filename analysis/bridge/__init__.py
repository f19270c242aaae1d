"""Where the Fourier route meets the mesh or the model. Neither route imports this."""
