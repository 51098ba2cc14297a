"""An age- and sex-structured stock, conditioned by sampling-importance-resampling."""
