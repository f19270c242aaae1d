"""Pictures. Each is drawn from a dataset alone, so any saved file can be drawn again."""
