"""Users' arrays and tables, in NumPy, MATLAB and text files. No file can run code."""
