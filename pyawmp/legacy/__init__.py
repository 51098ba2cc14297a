"""The IWC programs' files and jobs. Their mnemonics stay inside this package."""
