"""What several writers show alike: which columns of a table, under which words."""
