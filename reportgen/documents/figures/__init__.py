"""Each function draws one figure on the matplotlib figure that it is given."""
