"""`python -m eady.cli` is the `eady` command."""

from . import main

main()
