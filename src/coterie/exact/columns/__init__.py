"""Branch-and-price for set partitioning, for any objective that is a sum over communities.

It knows the objective only through a ``Pricer``. From the top down: ``branch_and_price`` is the
tree, ``column_generation`` bounds one ``branch`` of it, and the ``master`` chooses shares of the
communities in the ``pool``. ``states`` has what the pricers' own searches have in common, and
``certificate`` writes the proof.
"""
