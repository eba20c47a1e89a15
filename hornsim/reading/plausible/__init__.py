"""Catches a file that reads cleanly and is not the feed that its author drew, by what is implausible in the feed."""
