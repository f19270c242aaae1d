"""Ways to the eigenvalues of a wavevector's system. Callers need only `modes`, and `fastest` for many wavevectors.

`tracing` and `bands` turn the equations into a `pencil` of one small matrix for each layer. `elimination` plans a
pass through the layers, which `tape` runs in `lanes`. From its determinants `roots` finds the eigenvalues in their
`plane`, starting at `guesses` and improving them by `secular`. From its solves `vectors` finds the eigenvectors.
"""
