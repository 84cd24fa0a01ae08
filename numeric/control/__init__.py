"""Plans that end an infection sooner: treatment, vaccination, and cutting contacts."""
