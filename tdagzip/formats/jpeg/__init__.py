"""Predicts the DCT coefficients of JPEG images. docs/format/jpeg.md specifies the model."""
