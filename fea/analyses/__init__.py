"""One module for each ANALYSIS row, with a `run(workspace, outcome)`; and what they share."""
