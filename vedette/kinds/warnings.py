from vedette.kinds import Kind

KIND = Kind(
    "warnings", "guards, and warning signs that may be bluffs", env="Warnings", example="fare-evasion"
)
