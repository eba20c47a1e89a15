"""How the waves change with the dimensions, from one solution and the differences of single blocks."""
