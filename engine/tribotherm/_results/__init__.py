"""Results: frames, and the HDF5 file that holds them."""
