"""`python -m gnuradio.remezfir` is the `remezfir` command."""

from .cli import main

main()
