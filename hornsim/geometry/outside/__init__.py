"""The outside of the body: its outline, and what stands on it."""
