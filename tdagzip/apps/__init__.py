"""Uses of the models other than compression."""
