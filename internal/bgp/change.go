package bgp

// A ChangeKind is a way to repair a network.
type ChangeKind uint8

// The last three, with SendMEDSurvivors, are the remedies of Ramachandran 7.3
// and the cure for a choice that depends on the order of arrival.
const (
	// SetPreference gives all routes for the prefix that come over Session
	// the Weight and LocalPref of the Change.
	SetPreference ChangeKind = iota
	// RefuseSession filters the prefix on Session.
	RefuseSession
	// DemoteRoute ranks Route just below Below. It is for ranked paths.
	DemoteRoute
	// RefuseRoute filters Route: one that came over no session, or a ranked path.
	RefuseRoute
	// SendMEDSurvivors makes Routers use SendSurvivors inside their AS.
	SendMEDSurvivors
	// CompareAllMEDs sets always-compare-med on Routers.
	CompareAllMEDs
	// PreferByAS makes Routers add Bonus[AS] to the local preference of eBGP
	// routes, so that those of two neighbouring ASes never tie.
	PreferByAS
	// IgnoreArrival sets deterministic-med and compare-routerid on Routers.
	IgnoreArrival
)

// A Change is one edit to the policies for a prefix. Its Kind says which fields count.
type Change struct {
	Kind      ChangeKind
	Routers   []RouterID // whose configuration changes; at least one
	Session   SessionID
	Route     *Route // the route that the edit is aimed at, if it is aimed at one
	Below     *Route
	Weight    int32
	LocalPref uint32
	Bonus     map[uint32]uint32
}

// An Adviser is a Policy that can put a Change into the terms of its input.
type Adviser interface {
	// Advise returns the edits that make the change. None leaves the reader
	// with the engine's general words.
	Advise(Change) []Edit
}

// An Edit is an instruction to an operator.
type Edit struct {
	Source *Source `json:"source,omitempty"`
	Text   string  `json:"text"`
}
