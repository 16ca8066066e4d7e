from vedette.kinds import Kind

KIND = Kind("persuasion", "a sender advises one receiver", env="Persuasion", example="prosecutor")
