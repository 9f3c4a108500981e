"""The set-up page: naming a home's sensors in the browser, and saving its file."""
