"""`python -m bayesdemog`."""

from .cli import main

main()
