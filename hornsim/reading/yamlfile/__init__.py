"""Reading YAML as people write it: every value keeps its line, and is arithmetic on named parameters."""
