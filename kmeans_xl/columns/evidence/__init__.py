"""What each column is, judged once by its heading and its values, in any order of the rows."""
