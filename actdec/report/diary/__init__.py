"""What each person did on each day, beside what was asked. The page, the tables and `score` all show this."""
