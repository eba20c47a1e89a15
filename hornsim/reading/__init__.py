"""The only code that knows about input files: text, quantities, YAML, and a reader for each kind of design."""
