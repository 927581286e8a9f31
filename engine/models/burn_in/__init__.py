"""Systems of sockets whose parts are standard or weak.

A socket is a place in a system that holds one part. A failed part is replaced by a new one, which may be weak too.

The source is Arjas, Hansen and Thyregod (1991), "Heterogeneous Part Quality as a Source of Reliability Improvement in
Repairable Systems". Equation numbers in this package are those of that paper. `parts` states the model, so read it
first.
"""
