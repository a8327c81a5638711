"""One scene over a grid of parameters, on a Dask cluster."""
