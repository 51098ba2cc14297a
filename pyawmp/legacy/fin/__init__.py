"""The North Atlantic fin whale program, whose projections run on `models/multistock`.

`deck/` reads and writes its files, `checks/` says where it would not run them as
written, and `translation/` turns them into a trial and back. `rerun` prints the trial's
run as the program does.
"""
