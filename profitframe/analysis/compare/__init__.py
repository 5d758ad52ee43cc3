"""Compares a projection with someone else's spreadsheet, and names the cause of each difference.

1. `ours` lists the `forms` in which our lines might be shown, and `gathering` sets `theirs` out as
   `columns`, with what their `words` say.
2. `search` finds a `Reading` of each column as one of those forms. `alignment` settles the rest.
3. `diagnosis` runs our formulas on their figures, in a `replay`, to tell causes from knock-ons.
4. `findings` adds the `coverage` and their `measures` to reach a verdict, which `report` words.
"""
