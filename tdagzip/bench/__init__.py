"""Compares tdagzip with other compressors. Private: `tdagzip bench` is the interface."""
