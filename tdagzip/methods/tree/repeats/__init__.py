"""The transform that takes out long repeats."""
