"""The check of a state against the equations in SI. It never imports the model."""
