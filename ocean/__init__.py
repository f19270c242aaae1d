"""Read what oceanographers have: casts, climatologies, model output, and the levels of models."""
