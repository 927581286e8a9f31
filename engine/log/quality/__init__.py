"""What is wrong with the log itself, and what is done about it.

A data issue is a fault in how a dated log was kept, such as a gap. `issue_search` finds the issues, and `covered_log`
takes their time and rows out for rates and tests. `data_checks` lists them for the user, beside the rows that deserve
a look. `data_warnings` has what every result says about such rows.
"""
