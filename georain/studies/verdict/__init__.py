"""One verdict on each link, from rain, multipath, terrain and interference; and its remedies."""
