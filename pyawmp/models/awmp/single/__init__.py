"""One stock with a hunt, bycatch and a foreign catch: the West Greenland trials.

Its dynamics are those of `linked`, with no second stock.
"""
