"""Lets ``python -m rahmentafel`` run the command line."""

from .cli import main

main()
