"""The fields of each kind of block, read into the types of the plant."""
