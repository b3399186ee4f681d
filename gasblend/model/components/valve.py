"""While it is open, a valve is a short pipe."""

from gasblend.model.components.short_pipe import law as law
