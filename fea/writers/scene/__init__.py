"""What there is to see, as points, lines and labels in the model's axes. The plots and the page both draw it."""
