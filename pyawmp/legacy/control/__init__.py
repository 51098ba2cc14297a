"""The AWMP control programs, F2TST 9: the gray whales' and West Greenland's.

A deck is read, turned into a trial of the age-sex model, run, and printed as AW-RES.

program
    Where to start: the two programs as the commands see them.
decks/
    Reading, writing and checking the input files.
gray/, greenland/
    Each program's own parts. Both have `to_trial` and `to_deck`, a `scope` of what is
    refused, `rerun` for the run itself, and `conditioning`.
translation/, conditioning/
    What the two share in converting a deck, and in making its draws.
deck_model, trends, productivity
    A deck's trial made ready to run, the paths that its switches stand for, and the
    MSYR and MSYL that are printed.
output, tables, file_names
    What AW-RES holds, a batch's part of that, and the names of the files.
output_layout, output_headings, output_lines
    Where each number is printed, for both `output_reader` and `output_writer`.
compare, arrays, headlines
    Two outputs side by side; one as named arrays; and one in a few figures.
aw_res7/
    The statistics program.
"""
