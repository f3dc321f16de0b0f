"""Tables: metadata for rows, and tracks of numbers for columns."""
