"""The checked types and nothing else. Every later stage imports these, and never the checker."""
