"""plm() on a Dask frame.

The frame is shuffled once, so that each individual's rows share a partition. Each partition is
then a small panel that the in-memory code transforms. Its rows shrink to a triangular factor with
the same cross-products, and the in-memory solver fits the stacked factors. Only matrices whose
sizes depend on the columns, the periods and the factor levels reach the client.
"""
