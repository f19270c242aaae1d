"""Units that several packages share."""

HOUR = 3600  # s
DAY = 24 * HOUR
