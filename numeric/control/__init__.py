"""Treatment: extra recovery rates, and how best to share out a budget of them."""
