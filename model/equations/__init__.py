"""The linearized equations in terms of a scheme's operators, and the mesh that they stand on."""
