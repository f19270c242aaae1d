"""Read a model's own configuration files into a case."""
