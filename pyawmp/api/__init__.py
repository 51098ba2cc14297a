"""The functions that users call. `pyawmp` itself offers them."""
