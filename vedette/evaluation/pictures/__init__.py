"""Pictures of strategies. Each kind's module has `draw(strategy, figure) -> str`.

`draw` fills a Matplotlib figure about 7 inches wide, whose height it may set, and returns a caption. It
is called with Matplotlib's math parsing off, so users' names need no escaping. Colours come from
`vedette.envs.rendering.PALETTE` and the `viridis` map.
"""
