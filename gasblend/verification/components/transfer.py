"""A link to another network, which may buy or sell."""

from gasblend.verification.check import TraderCheck

TransferCheck = TraderCheck
