from vedette.kinds import Kind

KIND = Kind(
    "misinformation",
    "counter a false story on the channels that reach voters",
    env="Misinformation",
    example="misinformation",
)
