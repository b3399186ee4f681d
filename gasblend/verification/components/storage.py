"""A store, which in a steady state trades like a transfer."""

from gasblend.verification.check import TraderCheck

StorageCheck = TraderCheck
