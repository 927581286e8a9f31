"""Systems of sockets whose parts are standard or weak, after Arjas, Hansen and Thyregod (1991)."""
