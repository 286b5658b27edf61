"""The choices that only an encoder makes."""
