"""From labels to periods that follow one another."""
