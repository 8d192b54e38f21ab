"""The words of the language, which the checker, the tables, the editor and the manual all read."""
