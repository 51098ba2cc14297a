"""The random numbers of a batch: our own, or those of a control program."""
