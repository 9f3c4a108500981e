"""The formats of logs and labels, a module each. A reader returns `None` for a file that is not its own."""
