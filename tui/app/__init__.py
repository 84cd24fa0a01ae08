"""The interactive app. Nothing heavy is imported until a job runs."""
