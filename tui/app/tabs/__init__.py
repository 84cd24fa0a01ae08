"""One tab for each job."""
