"""Linear expressions, and the program that they are collected into."""
