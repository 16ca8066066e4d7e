from vedette.policies.catalogue import Policies
POLICIES = Policies({}, {})
