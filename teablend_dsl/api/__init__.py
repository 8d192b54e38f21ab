"""What `teablend_dsl` offers to programs, and the commands are built on."""
