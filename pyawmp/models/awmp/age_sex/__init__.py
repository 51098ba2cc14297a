"""One stock with ages and sexes, or two of which the first feeds the second.

`trial` joins the tables in `settings/`. `conditioning/` fits draws of the parameters to
the past, and `model` makes a world of them from the stocks in `biology/`, the `hunts/`,
the `observer` and the random `streams/`. `conventions` has the slips that `legacy`
numerics keep in the model. Numerics also choose the sampler, in
`conditioning/posterior`. A deck's own conditioning, in `legacy/control/conditioning/`,
uses the same fit.
"""
