"""The formatter, the language server and the highlighter. They stand on the parser and the checker."""
