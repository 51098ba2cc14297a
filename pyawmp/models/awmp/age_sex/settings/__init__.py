"""The tables of an age-sex trial file. `docs/age-sex.md` describes each setting."""
