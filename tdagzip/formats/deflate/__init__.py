"""Deflate streams, as gzip, zlib, zip, PDF and PNG hold them."""
