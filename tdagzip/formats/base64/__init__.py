"""Base64, as mail, notebooks and data URLs have it."""
