"""A site's store/ folder.

The kept files are the record. The DuckDB file holds their raw values and can be rebuilt from them.
Results are derived from both, and are plain files so that reading them never waits for a lock.
"""
