"""Whether an unstable mode is physical, spurious or mixed, judged against the continuous problem."""
