"""What every reader of users' files shares: text, tables, times, values and what was left out."""
