"""What goes to the workshop: drawings, tables of dimensions, solids and plates."""
