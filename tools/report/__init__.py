"""Self-contained HTML pages: the reports of recordings, and the plots of the labs."""
