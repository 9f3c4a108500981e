"""Reading a journal. `service.journal` writes it."""
