"""A model: a population divided into sites, a disease, and the disease's rates at each site."""
