"""The carer's page: served beside a live home with its JSON API, or written as a report of a replay."""
