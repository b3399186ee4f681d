"""One module for each table of the schema, with a subclass of ``Check`` named after it."""
