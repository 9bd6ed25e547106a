"""The `vm` commands, printers and backtraces for GDB. docs/gdb.md describes them."""
