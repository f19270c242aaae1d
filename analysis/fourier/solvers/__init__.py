"""The eigenvalues of one wavevector's equations. Callers need only `modes`, and `fastest` for many wavevectors.

The matrix is quasiseparable in z: layers act on each other through a few quantities only. That is used in four steps.

1. `tracing` and `bands` turn the equations into a matrix `pencil`, with one small block for each layer. A
   `recording` of that work then serves all wavevectors.
2. `elimination` plans a block Gaussian elimination through the layers, and the `interpreter` carries it out.
3. From its determinants, `roots` finds the eigenvalues by the `secular` equation, starting at `guesses`.
4. From its linear solves, `vectors` finds the eigenvectors.
"""
