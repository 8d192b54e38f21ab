"""The release. It stands here, since asking the installed package for it would slow every run."""

VERSION = "0.1.0"
