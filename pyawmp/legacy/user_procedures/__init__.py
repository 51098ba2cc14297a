"""Users' procedures in the IWC's forms: Fortran subroutines and outside programs."""
