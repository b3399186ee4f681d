"""Why a case has no solution or a poor one, and what would mend that."""
