"""One stock with ages and sexes, or two of which the first feeds the second."""
