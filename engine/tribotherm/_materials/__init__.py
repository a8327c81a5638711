"""Materials, one law in each file. docs/materials.md shows how to add one."""
