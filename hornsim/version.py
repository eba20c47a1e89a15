"""The release. The build reads it from here."""

VERSION = "2.2.0"
