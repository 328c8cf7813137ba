"""Sources of numbers: chaotic maps, their surrogates, and the ways in which methods draw from them.

A source supplies the numbers in [0, 1) that a method uses in place of random ones. A surrogate is a
control for a map: it has the same numbers in another order, which destroys the chaos.

`syntax` parses the text of a source, and `sources` finds its map in `maps` or `user_maps`. `rules`
compiles and tests the map, and `orbits` iterates it. Kernels then draw from a `stream`, and users'
code from a `generator`. `dynamics` and `portrait` measure whether the map is chaotic.

`exponent` says when a measurement shows chaos, in a map or in a method, and `controls` describes
the controls with which a chaotic method is compared.
"""
