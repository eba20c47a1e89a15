"""Far fields in the files of other programs."""
