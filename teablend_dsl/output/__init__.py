"""Results for people and programs: terminal, workbook, CSV and HTML."""
