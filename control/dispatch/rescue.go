package dispatch

import "slices"

// strandedJobs returns a job to go on for each robot that is stranded.
func (d *Dispatcher) strandedJobs() (jobs []*job) {
	for r := range d.all {
		if r.mission == nil || r.order.Halt || r.immobile() || !d.isStranded(r) {
			continue
		}
		j := d.onward(r)
		j.resumes = !r.displaced || !j.plannable()
		jobs = append(jobs, j)
	}
	return jobs
}

// rescue tries refused jobs again, together with the robots that are stranded. A robot that
// has stopped in a doorway strands another right in front of it, and then neither can go
// on unless both are planned at once.
func (d *Dispatcher) rescue(jobs []*job, missions []Mission) {
	var again []*job
	for i, j := range jobs {
		if j != nil && j.refusal != "" {
			again = append(again, d.newJob(j.robot, missions[i]))
		}
	}
	if len(again) == 0 {
		return
	}
	stranded := slices.DeleteFunc(d.strandedJobs(), func(j *job) bool {
		return d.silent(j.robot) || slices.ContainsFunc(again, func(other *job) bool { return other.robot == j.robot })
	})
	if len(stranded) == 0 {
		return
	}
	// The stranded come first, so that none of them is refused for a new mission's sake.
	d.admit(slices.Concat(stranded, again))
	for _, second := range again {
		if second.refusal == "" {
			jobs[slices.IndexFunc(jobs, func(j *job) bool { return j != nil && j.robot == second.robot })] = second
		}
	}
}
