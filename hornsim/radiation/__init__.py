"""Far fields and the figures of merit that follow from them."""
