"""The steady state that given set points lead to. It never imports the model."""
