package sonar

// Revisit counts the operator's requests for another look at a contact, and the fleet's answers. An odd count is a
// request that stands, and the next even one says that the look has been taken. The highest count wins.
type Revisit int

// Pending tells whether a look has been asked for and not yet taken.
func (r Revisit) Pending() bool { return r%2 == 1 }

// Asked returns the count that makes a new request, even if one stands.
func (r Revisit) Asked() Revisit { return (r + 1) | 1 }

// Taken returns the count that answers a pending request.
func (r Revisit) Taken() Revisit { return r + 1 }
