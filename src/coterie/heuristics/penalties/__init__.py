"""A problem's limits as a penalty function, which the searches for every objective share.

``limits`` restates them for nodes that stand for several, ``excess`` keeps track of how far a
partition is from meeting them, and ``connectivity`` counts the pieces of its communities.
"""
