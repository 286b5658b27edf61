"""Lets `python -m tdagzip` stand for the command."""

if __name__ == "__main__":
    from _tdagzip_start import tdagzip

    tdagzip()
