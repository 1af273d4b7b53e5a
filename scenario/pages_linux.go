package scenario

import (
	"runtime"
	"syscall"
)

// preferHugePages has the nodes of a large fleet allocated in huge pages, where Linux gives
// those only on request. Each step touches a little of every robot, so with small pages much
// of a run goes on translating addresses. The advice stays with the address range, which Go
// reuses once the slice has been collected.
func preferHugePages(robots int) {
	const large, bytesEach = 256, 256 << 10
	if robots >= large {
		_ = syscall.Madvise(make([]byte, robots*bytesEach), syscall.MADV_HUGEPAGE) // It is only advice.
		runtime.GC()
	}
}
