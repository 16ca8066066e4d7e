from vedette.kinds import Kind

KIND = Kind("routes", "patrol routes over cells and time, against a poacher who may watch", env="Routes")
