"""Makes, lists and extracts compressed tars."""
