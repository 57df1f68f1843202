"""The columns of each kind of file, and a file once it has been read."""
