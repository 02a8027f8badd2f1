"""What only the models of formats 1 to 3 need, so that they decode as they did. Only the loader imports it.

Such a model is a `ReleasedModel`. Where it goes another way than today's, the live function is a `singledispatch`, and
a module here registers the former way. They are imported here, so that a worker which gets such a model has them too.
"""

from actdec.decoder.legacy import adaptation, counts, file, graph, renewal, search

__all__ = ["adaptation", "counts", "file", "graph", "renewal", "search"]
