"""AWMP-Lite: one or two age-aggregated stocks that mix."""
