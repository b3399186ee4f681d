"""Units and currencies: one table of scales, for reading quantities and for showing them."""
