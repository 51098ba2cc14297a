"""The AWMP control programs, F2TST 9: the gray whales' and West Greenland's."""
