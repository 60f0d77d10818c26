"""Element sets and orbits: their screening, their propagation, and what drag does to them."""
