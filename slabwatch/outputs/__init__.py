"""Results as they leave the store: CSV, workbooks, Parquet, xarray and NetCDF."""
