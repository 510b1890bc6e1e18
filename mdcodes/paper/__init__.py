"""The paper: its codes, examples, tables and figure."""
