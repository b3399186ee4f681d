"""One module for each table of the schema: an edge's has ``law``, and a trader's ``trade``."""
