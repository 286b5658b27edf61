"""Coders: each turns a model's predictions into bytes, and back."""
