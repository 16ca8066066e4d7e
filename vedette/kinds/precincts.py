from vedette.kinds import Kind

KIND = Kind(
    "precincts",
    "guards keep an election's result safe from deleted precincts",
    env="Precincts",
    example="close-election",
)
