"""A whole solve: the search, then the proof or the diagnosis."""
