"""Predicts pixels. docs/format/pictures.md specifies the model."""
