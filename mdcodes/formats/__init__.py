"""Reading and writing matrices, with one module for each format."""
