"""The IWC's programs: a folder for each, and `shared` for what they have in common.

Commands reach a program only through `registry`. Mnemonics stay inside this package.
"""
