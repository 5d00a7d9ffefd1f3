"""The one reader of text tables and workbooks, and the parsers of their cells."""
