from vedette.kinds import Kind

KIND = Kind("targets", "guards cover targets against one attack", env="Targets")
