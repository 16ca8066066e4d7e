from vedette.kinds import Kind

KIND = Kind("audience", "a sender advises many receivers, in private or in public")
