"""How values look in a notebook, and their exports.

Views take plain values, and know nothing of the objects that call them. Those import a view only
when asked to show themselves.
"""
