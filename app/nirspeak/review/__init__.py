"""The Review page's heavy work, which runs in a helper process.

Its functions, what they are given and what they return are all picklable, and none of it needs Qt.
"""
