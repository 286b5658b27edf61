"""Bytes before JPEG's markers that its decoders pass over. formats/jpeg/ finds them."""
