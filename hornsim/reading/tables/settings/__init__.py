"""The `# key: value` lines that give a table its name, frequencies, outside, metal and parts."""
