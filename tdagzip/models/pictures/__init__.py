"""What the models of pixels and of JPEG share. docs/format/pictures.md specifies it."""
