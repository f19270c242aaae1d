"""Whether an unstable mode is true, false or mixed, judged against the continuous problem.

In files the first two labels are spelled "physical" and "spurious".
"""
