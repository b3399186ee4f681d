"""The properties of the gas: mixtures, equations of state and quality."""
