"""Predicts the pixels of photographs and of drawings. docs/format/pictures.md specifies it."""
