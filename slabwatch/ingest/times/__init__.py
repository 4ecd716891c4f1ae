"""Find the columns of dates and times in files, read them, and turn them into UTC.

1. `finding` and `numbered` find the columns that hold a time, and `choice` picks one of several.
2. `timing` joins those columns' cells. `stamps` splits a written time into its numbers, by the patterns in
   `spellings`. `counts` and `elapsed` read a time that is one number.
3. `dates` decides which number is the day, and which the month.
4. `clock` turns the logger's wall-clock time into UTC.
"""
