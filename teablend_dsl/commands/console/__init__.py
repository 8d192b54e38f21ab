"""The command line and its streams: flags in, and progress, messages and an exit code out."""
