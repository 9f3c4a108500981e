"""One belief about who is in, and whether their silence is usual. A reading is evidence, never proof."""
