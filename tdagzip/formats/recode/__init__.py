"""Text in another encoding, or with other line ends."""
