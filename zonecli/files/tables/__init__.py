"""Tables as people save them: CSV, workbooks and Parquet, and which column is which."""
