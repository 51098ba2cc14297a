"""The aboriginal whaling trials: two operating models, with one hunt and survey."""
