"""Turn results that were made elsewhere, in a CSV file or a DataFrame, into a table of trials.

1. `grid.py` reads the file or the DataFrame into columns of text.
2. `roles.py` finds what the columns mean, from their titles and from the user's `options.py`.
3. `forms.py` brings the table into long form, and `unlike_rows.py` checks that its rows are trials.
4. `reader.py` parses the numbers, and gathers the rows into a group for each arm and instance.
5. `instances.py` finds the optima, and checks the lengths and the tours.
6. `selecting.py` joins the tables of several files, and keeps the arms that the user asked for.

Each step adds to the table's `account` what it understood, and to its `caveats` what may be wrong.
What is not clear is never guessed. The step raises `UnclearTable` instead, with options that would
settle it, and the user decides.
"""
