"""The release. It stands here, since asking the installed package for it would slow every run."""

VERSION = "1.0.0"
