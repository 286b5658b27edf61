"""Opens, replaces, removes and walks files, so that nothing is lost on the way."""
