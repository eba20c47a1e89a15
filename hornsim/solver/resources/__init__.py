"""What a solve takes of the machine: memory, the keeping of blocks, and batches of work. No physics is here."""
