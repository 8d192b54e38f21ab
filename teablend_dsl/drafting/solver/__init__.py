"""A model of Excel Solver, OpenSolver or LibreOffice, brought over from its workbook. No macro is run."""
