"""The search for false growth over wavevectors and flows, its cause, and its remedies."""
