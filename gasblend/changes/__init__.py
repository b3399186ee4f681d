"""Changes to a case as people write them: units, --set, --default and scenarios."""
