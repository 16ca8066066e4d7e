"""People's files as arrays and graphs: tables, election returns, timetables and maps."""
