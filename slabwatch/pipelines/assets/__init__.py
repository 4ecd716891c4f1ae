"""The Dagster assets are in a file for each stage. They call its functions and describe the results.

Each site is a partition. An asset's parameters name the assets whose results it reads from the store.
"""
