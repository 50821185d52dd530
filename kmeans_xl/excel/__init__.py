"""All that touches xlwings: live ranges, macros, worksheet functions, and building and installing the add-in."""
