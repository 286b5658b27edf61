"""The transform that parts data by its kinds."""
