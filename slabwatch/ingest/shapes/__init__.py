"""Turn archives, workbooks and JSON into plain tables, so that one reader does the rest."""
