"""Lets other libraries read and write .tdz. Each module imports the library of its name."""
