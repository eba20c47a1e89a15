"""One system across frequency: batches, rational fits and resonances."""
