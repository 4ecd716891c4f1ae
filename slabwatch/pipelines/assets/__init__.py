"""The Dagster assets, in a file for each stage. Each calls that stage's functions and describes the result.

Each site is a partition. An asset's parameters name the assets whose results it reads from the store.
"""
