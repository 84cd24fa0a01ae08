"""Each command as a request: a dataclass of its flags, which checks them and runs the job."""
