"""In a steady state, a store trades like a transfer."""

from gasblend.model.components.transfer import trade as trade
