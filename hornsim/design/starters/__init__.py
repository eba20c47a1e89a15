"""Starting designs: a first horn of each kind for a band and a beam."""
