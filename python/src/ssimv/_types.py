"""Names for what a type checker cannot follow, each with the reason."""
from typing import Any

# What a user passes has one of many forms, and is checked when it is used.
Given = Any

# pandas and anndata are optional, and neither they nor SciPy's sparse matrices
# come with types. A table is any that _tables.py describes.
Table = Any
Series = Any
Index = Any

# A JSON object that goes to or comes from the binary, which defines its keys.
Message = dict[str, Any]
