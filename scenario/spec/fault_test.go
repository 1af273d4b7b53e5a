package spec

import "testing"

func TestFaultsReadAsTheyPrint(t *testing.T) {
	for _, fault := range []string{
		"{at: 0, network: {loss: 0.1, delay: 0.02, jitter: 0.3, repeat: 1}}",
		`{at: 1.5, for: 2, network: {loss: 1}, from: [r1, leader], to: [operator]}`,
		"{at: 1, for: 0.25, partition: [replica_3, r1], from: [supervisor]}",
		"{at: 1, silence: r1}",
		"{at: 1, for: 2, crash: r1, only: follower}",
		"{at: 1, for: 2, crash: leader, mid_write: true, journal: damaged}",
		"{at: 1, for: 2, carry: r1, to: [3, -4.5, 1]}",
		"{at: 1, remove: r1}",
		"{at: 1, second_supervisor: true}",
	} {
		if got := mustRead(t, oneRobot+"supervisor: {replicas: 3}\nfaults: ["+fault+"]").Faults[0].String(); got != fault {
			t.Errorf("read %s as %s", fault, got)
		}
	}
}

func TestBadFaults(t *testing.T) {
	fault := func(keys string) string { return oneRobot + "faults:\n- {" + keys + "}\n" }
	wantErrors(t, [][2]string{
		{fault("at: 1"), "3:3: a fault needs one of network, partition,"},
		{fault("crash: r1, silence: r1"), "3:11: a fault is of one kind"},
		{fault("crahs: r1"), `3:4: unknown key "crahs" in a fault; did you mean "crash"?`},
		{fault("loss: 0.1"), `3:10: "loss" goes inside "network"`},
		{fault("stall: r1"), `3:11: a stall goes under "events"`},
		{fault("network: {loss: 10}"), "3:20: loss"},
		{fault("network: {}"), "3:13: network needs at least one of"},
		{fault("for: 0, silence: r1"), "3:9: for"},
		{fault("crash: superviser"), `3:11: nothing is named "superviser"; did you mean "supervisor"?`},
		{fault("crash: replica_1"), "3:11: there is no replica_1, since the supervisor is alone"},
		{fault("crash: operator"), "3:11: the operator does not crash"},
		{fault("crash: r1, journal: lost"), `3:24: "journal" goes with a supervisor`},
		{fault("crash: leader, only: follower"), "3:25: only a robot has a follower"},
		{fault("crash: leader, journal: lost"), `3:28: "journal" needs "for"`},
		{fault("partition: []"), "3:15: name at least one robot"},
		{fault("partition: r1, from: r1"), "3:25: r1 is on both sides"},
		{fault("silence: r1, to: [1, 1]"), `3:21: "to" does not go with "silence"`},
		{fault("silence: leader"), "3:13: silence takes the name of a robot"},
		{fault("carry: r1, for: 1"), "3:3: a fault needs"},
		{fault("remove: r1, to: [1, 1]"), `3:20: "to" needs "for"`},
		{fault("carry: r1, for: 1, to: [3.5, 0.5]") + "world: yard.map", `3:27: robot "r1": the place (3.5, 0.5) is`},
		{fault("second_supervisor: false"), "3:23: second_supervisor must be true"},
		{fault("crash: r1") + "defaults: {controller: behavior}", "3:3: faults befall a supervised fleet"},
		{"robots: [{name: leader, start: [0, 0], goals: []}]\nfaults: [{crash: leader}]", "2:18: leader may mean the robot"},
		{oneRobot + "supervisor: {replicas: 2}", "2:24: two replicas stop when either fails"},
	})
}
