"""One module for each edge but the pipe, with a subclass of ``Control`` named after it."""
