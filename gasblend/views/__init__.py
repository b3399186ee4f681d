"""Cases and results as DataFrames, and as summaries for a prompt or a notebook."""
