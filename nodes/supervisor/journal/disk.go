package journal

// Disk is where a journal's bytes are kept: a [File], or [Memory] in a simulation.
type Disk interface {
	// Name is what messages call it.
	Name() string
	// Open locks the disk against other users and returns what it holds, which is nil
	// if there is no journal. Close ends that, as does the end of the process.
	Open() ([]byte, error)
	Close()

	// Write may be lost in a crash, wholly or in part, until Sync has returned.
	Write(data []byte, offset int64) error
	Sync() error
	// Replace durably puts data in place of all that is there. A crash leaves one or the other.
	Replace(data []byte) error
	// SetAside keeps the contents under another name, which it returns, and leaves no journal.
	SetAside() (string, error)
}
