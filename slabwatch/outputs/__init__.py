"""Write the results out as CSV, workbooks, Parquet, xarray and NetCDF."""
