"""One reader for each kind of mesh file. Each gives points and triangles, or a mesh."""
