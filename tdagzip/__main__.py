"""Lets `python -m tdagzip` stand for the command."""

from tdagzip.cli import main

if __name__ == "__main__":
    main()
