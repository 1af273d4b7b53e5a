package faults

// Tally counts the faults that a run has really met.
type Tally struct {
	// Messages, requests and responses. Those that met a partition are Blocked.
	Lost     int `json:"messages_lost"`
	Delayed  int `json:"messages_delayed"`
	Repeated int `json:"messages_repeated"`
	Blocked  int `json:"messages_blocked"`

	Partitions int `json:"partitions"`
	// Minorities counts the times that a leader was parted from the majority.
	Minorities int `json:"leaders_cut_off"`
	Silences   int `json:"silences"`
	Stalls     int `json:"stalls"`
	// SupervisorCrashes includes replicas', and those in mid-write.
	SupervisorCrashes int `json:"supervisor_crashes"`
	MidWrite          int `json:"crashes_in_mid_write"`
	LostJournals      int `json:"journals_lost"`
	DamagedJournals   int `json:"journals_damaged"`
	SecondSupervisors int `json:"second_supervisors"`
	FollowerCrashes   int `json:"follower_crashes"`
	ArbiterCrashes    int `json:"arbiter_crashes"`
	EmergencyStops    int `json:"emergency_stops"`
	Locks             int `json:"locks"`
	Overloads         int `json:"overloads"`
	Doubts            int `json:"doubts"`
	RobotCrashes      int `json:"robot_crashes"`
	Carried           int `json:"robots_carried"`
	Removed           int `json:"robots_removed"`
	// Resubmitted counts the missions that the operator had to give again.
	Resubmitted int `json:"missions_resubmitted"`
}

// Count is one figure of a Tally.
type Count struct {
	What string
	N    *int
}

// Counts returns the figures of t, with their names in words.
func (t *Tally) Counts() []Count {
	return []Count{
		{"messages lost", &t.Lost}, {"messages delayed", &t.Delayed}, {"messages repeated", &t.Repeated},
		{"messages blocked", &t.Blocked}, {"partitions", &t.Partitions}, {"leaders cut off", &t.Minorities},
		{"silences", &t.Silences}, {"stalls", &t.Stalls}, {"supervisor crashes", &t.SupervisorCrashes},
		{"crashes in mid-write", &t.MidWrite}, {"journals lost", &t.LostJournals}, {"journals damaged", &t.DamagedJournals},
		{"second supervisors", &t.SecondSupervisors}, {"follower crashes", &t.FollowerCrashes}, {"robot crashes", &t.RobotCrashes},
		{"arbiter crashes", &t.ArbiterCrashes}, {"emergency stops", &t.EmergencyStops}, {"locks", &t.Locks}, {"overloads", &t.Overloads},
		{"doubts", &t.Doubts},
		{"robots carried", &t.Carried}, {"robots removed", &t.Removed}, {"missions resubmitted", &t.Resubmitted},
	}
}
